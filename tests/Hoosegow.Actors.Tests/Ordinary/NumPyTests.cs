namespace Hoosegow.Actors.Tests;

/// <summary>Debian's numpy, imported at the top of an inmate in process isolation.</summary>
[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Wider)]
[Trait(Needs.Name, Needs.HostKernel)]
public sealed class NumPyTests(NumPyTests.Setting setting) : IClassFixture<NumPyTests.Setting>
{
    // The first numbers for the seed 7, as a new process draws them.
    private const double FirstOfRandom = 0.32383276483316237;
    private const double SecondOfRandom = 0.15084917392450192;
    private const double SecondOfNumPy = 0.7799187922401146;
    private const double FirstOfGenerator = 0.625095466604667;

    [Fact]
    public async Task Each_call_draws_its_own_numbers_unless_the_generator_was_given_a_seed()
    {
        var first = await DrawAsync(setting.Box);
        var second = await DrawAsync(setting.Box);

        Assert.Equal(
            [("seeded_modern", FirstOfGenerator), ("seeded_instance", FirstOfRandom), ("restored", FirstOfGenerator)],
            first.Intersect(second).Select(drawn => (drawn.Key, drawn.Value))
        );
    }

    [Fact]
    public async Task A_seed_that_was_set_while_loading_is_kept_for_each_call()
    {
        await using var box = setting.Start(options => options.Container.Environment["SEEDED"] = "1");

        for (var call = 0; call < 2; call++)
        {
            var drawn = await DrawAsync(box);

            Assert.Equal((SecondOfRandom, SecondOfNumPy), (drawn["random"], drawn["numpy"]));
        }
    }

    [Theory]
    [InlineData("[numpy.arange(3).sum(), numpy.float32(1.5), numpy.bool_(True)]", "[3,1.5,true]")]
    [InlineData("numpy.arange(4).reshape(2, 2)", "[[0,1],[2,3]]")]
    [InlineData("[numpy.array(7), numpy.longdouble(2), numpy.ma.array([1, 2], mask=[0, 1])]", "[7,2,[1,null]]")]
    [InlineData("numpy.array(['2026-01-02', 'NaT'], 'datetime64[ns]')", """["2026-01-02T00:00:00Z",null]""")]
    [InlineData("[numpy.datetime64('2026-01-02'), numpy.timedelta64(1000, 'ns')]", """["2026-01-02",10]""")]
    [InlineData("{numpy.int8(1): numpy.complex64(2j)}", """{"1":{"real":0,"imaginary":2}}""")]
    public async Task Scalars_and_arrays_can_be_returned(string source, string json) =>
        Assert.Equal(json, (await setting.Box.CallAsync("evaluate", source)).EnsureReturned().Value!.ToString());

    [Fact]
    public async Task A_matrix_crosses_in_both_directions()
    {
        var result = await setting.Box.CallAsync(
            "transpose",
            new[,]
            {
                { 1, 2 },
            }
        );

        var (elementType, matrix) = result.GetValue<(string, int[,])>();
        Assert.Equal("uint8", elementType);
        Assert.Equal(
            new[,]
            {
                { 1 },
                { 2 },
            },
            matrix
        );
    }

    private static async Task<Dictionary<string, double>> DrawAsync(TestSandbox box) =>
        (await box.CallAsync("draw")).GetValue<Dictionary<string, double>>();

    public sealed class Setting : IAsyncLifetime
    {
        // numpy without its own tests, and the libraries that the assembled base lacks. $1 is where they go.
        private const string CopyNumPy = """
            cp tests/inmates/numeric/inmate.py "$1"
            tar --create --dereference --exclude tests --directory /usr/lib/python3/dist-packages numpy |
                tar --extract --directory "$1"
            mkdir "$1/lib"
            ldd "$1"/numpy/*/*.so | awk '/blas|lapack|fortran|quadmath/ && /=>/ { print $3 }' | sort -u |
                xargs cp --target-directory "$1/lib"
            """;

        private string _image = "";

        internal TestSandbox Box { get; private set; } = null!;

        public async Task InitializeAsync()
        {
            using var folder = new TempFolder();
            await TestProcess.RunAsync(["bash", "-ec", CopyNumPy, "copy", folder.Path]);
            _image = await TestEngine.Shared.BuildAsync(folder.Path);
            Box = Start(_ => { });
        }

        public async Task DisposeAsync()
        {
            await Box.DisposeAsync();
            await TestEngine.Shared.RemoveImageAsync(_image);
        }

        internal TestSandbox Start(Action<HoosegowOptions> configure) => new(TestEngine.Shared, options =>
            {
                options.Image = _image;
                options.Isolation = Isolation.Process;
                options.Pool.MaxConcurrentCalls = 1;
                options.Container.Environment["LD_LIBRARY_PATH"] = "/inmate/lib";
                configure(options);
            });
    }
}
