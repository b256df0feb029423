using System.Numerics;
using System.Text.Json;
using CsCheck;

namespace Hoosegow.Actors.Tests;

/// <summary>Everyday code gives inside what it gives outside, in every runner.</summary>
[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Wider)]
public sealed class OrdinaryCodeTests(OrdinaryBoxes boxes) : IClassFixture<OrdinaryBoxes>
{
    private const string Python = nameof(Inmate.OrdinaryPython);

    public static TheoryData<string> Runners => [Python, nameof(Inmate.CSharp), nameof(Inmate.Aot)];

    [Theory]
    [MemberData(nameof(Runners))]
    public async Task The_inside_is_a_normal_machine(string runner)
    {
        var box = await BoxAsync(runner);

        await AssertNormalAsync(box);
        Assert.Equal("hello", (await box.CallAsync("serve_and_fetch")).GetValue<string>());
        Assert.Equal(4, (await box.CallAsync("zip_own_files")).GetValue<int>());
    }

    [Theory]
    [MemberData(nameof(Runners))]
    public async Task So_is_a_container_that_serves_one_call(string runner) =>
        await AssertNormalAsync(await BoxAsync(runner, Isolation.Container));

    [Theory]
    [MemberData(nameof(Runners))]
    [Trait(Needs.Name, Needs.HostKernel)]
    public async Task So_is_each_process_and_it_draws_its_own_numbers(string runner)
    {
        var box = await BoxAsync(runner, Isolation.Process);

        await AssertNormalAsync(box);
        Assert.Equal("hello", (await box.CallAsync("serve_and_fetch")).GetValue<string>());
        Assert.NotEqual(
            (await box.CallAsync("draw")).GetValue<double>(),
            (await box.CallAsync("draw")).GetValue<double>()
        );
    }

    [Theory]
    [InlineData(nameof(Inmate.CSharp))]
    [InlineData(nameof(Inmate.Aot))]
    public async Task A_NuGet_packages_native_library_loads(string runner) =>
        Assert.StartsWith("3.", (await (await BoxAsync(runner)).CallAsync("sqlite_version")).GetValue<string>());

    [Fact]
    public async Task Cultures_are_known()
    {
        var box = await boxes.OfAsync(Inmate.CSharp);

        Assert.Equal("Freitag, 2. Januar 2026", (await box.CallAsync("in_german", "2026-01-02")).GetValue<string>());
    }

    [Theory]
    [InlineData("[ctypes.util.find_library(name) for name in ('m', 'gtk-3')]", """["libm.so.6",null]""")]
    [InlineData("os.popen('bash -c \"id -un | tr a-z A-Z\"').read()", "\"NOBODY\\n\"")]
    [InlineData("sys.argv[1:]", "[]")]
    [InlineData("os.path.exists(sys.modules['hoosegow.values'].__cached__)", "true")]
    public async Task Python_finds_what_it_looks_for(string source, string json)
    {
        var box = await BoxAsync(Python);

        Assert.Equal(json, (await box.CallAsync("evaluate", source)).EnsureReturned().Value!.ToString());
    }

    [Fact]
    public async Task Any_values_pass_through_both_runners_in_either_order()
    {
        var python = await boxes.OfAsync(Inmate.OrdinaryPython);
        TestSandbox[] csharp = [await boxes.OfAsync(Inmate.CSharp), await boxes.OfAsync(Inmate.Aot)];

        await Samples.Any.Array[1, 20].SampleAsync(CheckAsync, iter: 25, threads: 1);

        async Task CheckAsync(Sample[] samples)
        {
            // What one runner returns goes to the next as it is, so each reads the other's forms.
            var packed = PackedValue.From(samples);
            foreach (var box in (TestSandbox[])[csharp[0], python, csharp[1], python, python, csharp[0]])
            {
                packed = (await box.CallAsync("advance", packed)).EnsureReturned().Value!;
                var expected = samples.Select(sample => sample.Advanced().Content());
                var actual = packed.As<Sample[]>();

                Assert.Equal(expected, actual.Select(sample => sample.Content()));
                samples = actual;
            }
        }
    }

    [Theory]
    [MemberData(nameof(Runners))]
    public async Task JSON_fills_typed_parameters_and_a_large_integer_needs_no_type(string runner)
    {
        const string Json = """
            [{"big": 1180591620717411303424, "wide": -1, "day": "2026-01-02", "time": "03:04:05.5",
              "span": "-1.02:00:00.25", "moment": "2026-01-02T03:04:05Z", "zoned": "2026-07-01T12:00:00+02:00",
              "price": 1.5, "id": "00000000-0000-0000-0000-000000000000", "holidays": ["2026-12-25"], "pause": null,
              "grid": {}}]
            """;
        var box = await BoxAsync(runner);
        var expected = new Sample(
            -(BigInteger.One << 70),
            Wide: 0,
            new DateOnly(2026, 1, 1),
            new TimeOnly(0, 4, 5, 500),
            new TimeSpan(1, 2, 0, 0, 250),
            new DateTime(2026, 1, 2, 5, 4, 5, DateTimeKind.Utc),
            new DateTimeOffset(2026, 7, 1, 10, 0, 0, TimeSpan.Zero),
            Price: -1.5m,
            Guid.Empty,
            [new DateOnly(2026, 1, 1), new DateOnly(2026, 12, 25)],
            Pause: null,
            Grid: []
        );

        var advanced = await box.CallAsync("advance", JsonElement.Parse(Json));
        var echoed = await box.CallAsync("echo", JsonElement.Parse("[-1180591620717411303424]"));
        var wrong = await box.CallAsync("advance", JsonElement.Parse(Json.Replace("12-25", "13-25")));

        Assert.Equal(expected.Content(), Assert.Single(advanced.GetValue<Sample[]>()).Content());
        Assert.Equal("[-1180591620717411303424]", echoed.EnsureReturned().Value!.ToString());
        Assert.Matches("Wrong arguments.*2026-13-25", wrong.Is(CallStatus.Raised).Error!.Message);
    }

    [Theory]
    [InlineData("2**70", "1180591620717411303424")]
    [InlineData("[datetime.date(2026, 1, 2), datetime.time(3, 4)]", """["2026-01-02","03:04:00"]""")]
    [InlineData("datetime.timedelta(hours=1)", "36000000000")]
    [InlineData("datetime.datetime(9999, 1, 1, 0, 0, 0, 1)", "\"9999-01-01T00:00:00.000001Z\"")]
    [InlineData("[pathlib.Path('a/b'), fractions.Fraction(1, 3)]", """["a/b","1/3"]""")]
    [InlineData(
        "{(1, 2): 'b', datetime.date(2026, 1, 2): 2j}",
        """{"[1,2]":"b","2026-01-02":{"real":0,"imaginary":2}}"""
    )]
    [InlineData("[collections.deque([1]), {'k': 2}.values(), range(1)]", "[[1],[2],[0]]")]
    public async Task Pythons_common_values_can_be_returned(string source, string json)
    {
        var box = await BoxAsync(Python);

        Assert.Equal(json, (await box.CallAsync("evaluate", source)).EnsureReturned().Value!.ToString());
    }

    [Theory]
    [InlineData("10**4300", "more than 4300 digits")]
    [InlineData("datetime.timedelta.max", "more than 29,227 years")]
    [InlineData("object()", "object cannot be sent")]
    public async Task A_Python_value_without_a_form_is_refused_by_name(string source, string cause) =>
        (await (await BoxAsync(Python)).CallAsync("evaluate", source)).Is(CallStatus.Raised, cause);

    [Fact]
    [Trait(Needs.Name, Needs.HostKernel)]
    public async Task The_runner_imports_no_library_to_renew_a_generator_or_to_recognise_a_value()
    {
        const string Source = """
            import collections, hoosegow, sys
            hoosegow.emit(collections.deque([2**70]))
            [name for name in ("random", "decimal", "fractions", "uuid", "pathlib", "asyncio") if name in sys.modules]
            """;
        var box = await boxes.OfAsync(Inmate.PythonSample, Isolation.Process);

        Assert.Empty((await box.CallAsync("execute", Source)).GetValue<string[]>());
    }

    [Fact]
    public async Task A_Python_annotation_gives_an_argument_its_type()
    {
        var box = await BoxAsync(Python);
        var day = new DateOnly(2026, 1, 2);

        var result = await box.CallAsync("annotated", DayOfWeek.Friday, "a/b", (1, day), day);

        Assert.Equal(
            [
                "<Weekday.FRIDAY: 5>",
                "PosixPath('a/b')",
                "Point(x=1, when=datetime.date(2026, 1, 2))",
                "(datetime.date(2026, 1, 2),)",
            ],
            result.GetValue<string[]>()
        );
        (await box.CallAsync("annotated", "Noday", "", (1, day))).Is(CallStatus.Raised, "'Noday' is no Weekday");
    }

    [Fact]
    public async Task A_lease_keeps_its_event_loop_and_its_tasks()
    {
        await using var lease = (await BoxAsync(Python)).Sandbox.Lease();

        foreach (var method in (string[])["start_task", "wait_for_queue", "wait_for_queue"])
        {
            (await lease.CallAsync(new Call(method))).Is(CallStatus.Returned);
        }

        Assert.True((await lease.CallAsync(new Call("finish_task"))).GetValue<bool>());
    }

    [Fact]
    public async Task A_shared_process_keeps_its_event_loop_but_not_a_calls_tasks()
    {
        var box = await BoxAsync(Python);

        foreach (var method in (string[])["start_task", "wait_for_queue", "wait_for_queue"])
        {
            (await box.CallAsync(method)).Is(CallStatus.Returned);
        }

        Assert.Equal("cancelled", (await box.CallAsync("finish_task")).GetValue<string>());
    }

    private static async Task AssertNormalAsync(TestSandbox box) =>
        Assert.Equal(
            """
            {"localhost":"127.0.0.1","host_name":"hoosegow","own_name_is_loopback":true,"user":"nobody","home":"/tmp","encoding":"utf-8","paris":72000000000,"processors":1,"trusts_authorities":true}
            """,
            (await box.CallAsync("machine")).EnsureReturned().Value!.ToString()
        );

    private Task<TestSandbox> BoxAsync(string runner, Isolation level = Isolation.Shared) =>
        boxes.OfAsync(Enum.Parse<Inmate>(runner), level);
}
