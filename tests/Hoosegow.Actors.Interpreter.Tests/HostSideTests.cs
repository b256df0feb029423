using Akka.Actor;

namespace Hoosegow.Actors.Interpreter.Tests;

/// <summary>The options, and a kernel that lies, which a stand-in plays.</summary>
public sealed class HostSideTests : IAsyncLifetime
{
    private readonly ActorSystem _system = ActorSystem.Create("test", TestSandbox.QuietSystem);

    public static TheoryData<object?> Nonsense => [null, 5, "text", new Dictionary<string, int> { ["value"] = 1 }];

    public Task InitializeAsync() => Task.CompletedTask;

    public Task DisposeAsync() => _system.Terminate();

    [Theory]
    [InlineData(CodeLanguage.Python, "--index-url=x", "is not a requirement")]
    [InlineData(CodeLanguage.Python, "a==1\n-e .", "is not a requirement")]
    [InlineData(CodeLanguage.Python, "missing.whl", "there is no wheel 'missing.whl'")]
    [InlineData(CodeLanguage.CSharp, "Humanizer.Core", "with its version")]
    [InlineData(CodeLanguage.CSharp, "A@$(Version)", "with its version")]
    public void A_bad_package_is_refused_at_the_start(CodeLanguage language, string package, string problem)
    {
        var error = Assert.Throws<ArgumentException>(() =>
            CodeInterpreter.Start(_system, language, options => options.Packages.Add(package))
        );

        Assert.Contains(problem, error.Message);
    }

    [Fact]
    public void A_system_without_an_interpreter_says_how_to_add_one() =>
        Assert.Contains(
            "WithCodeInterpreter",
            Assert.Throws<InvalidOperationException>(() => CodeInterpreter.For(_system)).Message
        );

    [Theory]
    [MemberData(nameof(Nonsense), DisableDiscoveryEnumeration = true)]
    public async Task An_answer_of_the_wrong_shape_is_a_protocol_error(object? answer) =>
        (await Start((object _) => answer).RunAsync("")).Is(CallStatus.ProtocolError, "not an interpreter's");

    [Fact]
    public async Task Code_cannot_claim_a_timeout() =>
        (await Start((object _) => new { WasInterrupted = true }).RunAsync("")).Is(CallStatus.Returned);

    [Fact]
    public async Task Only_a_png_passes_for_one_and_a_stray_yield_is_dropped()
    {
        var interpreter = Start(
            async (object _, StandInCall call) =>
            {
                await call.YieldAsync(5);
                await call.YieldAsync(new { Text = "fake", Png = Convert.ToBase64String("<script>"u8) });
                return new { Value = "1" };
            }
        );

        Assert.Equal([new CellDisplay("fake")], (await interpreter.RunAsync("")).Displays);
    }

    [Fact]
    public async Task Closing_a_notebook_cancels_its_cell_and_rejects_the_rest()
    {
        var began = new TaskCompletionSource();
        var notebook = Start(
                (object _, CancellationToken ended) =>
                {
                    began.SetResult();
                    return Task.Delay(Timeout.Infinite, ended);
                }
            )
            .Open();
        var running = notebook.RunAsync("1");
        var waiting = notebook.RunAsync("2");
        await began.Task;

        await notebook.DisposeAsync();

        (await running).Is(CallStatus.Cancelled);
        (await waiting).Is(CallStatus.Rejected, "closed");
    }

    private CodeInterpreter Start(Delegate run) => CodeInterpreter.Start(_system, CodeLanguage.Python, options =>
        {
            options.WarmNotebooks = 0;
            new StandIn().On("run", run).Configure(options.Sandbox);
        });
}
