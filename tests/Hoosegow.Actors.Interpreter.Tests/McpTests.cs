using System.Net;
using System.Net.Sockets;

namespace Hoosegow.Actors.Interpreter.Tests;

/// <summary>The server, as the official TypeScript client finds it. The steps are in tests/mcp-client.</summary>
[Trait("Suite", "Full")]
[Collection(nameof(Interpreters))]
public sealed class McpTests(Interpreters interpreters)
{
    // The client sends signals soon after it has closed stdin. These reach only the shell.
    private static readonly string[] WithoutSignals = ["sh", "-c", "\"$@\"; exit", "server"];

    private readonly string _label = $"hoosegow.test.{Guid.NewGuid():N}";

    [Fact]
    public Task A_client_runs_both_languages_cancels_resets_and_leaves_no_container_when_it_closes_stdin() =>
        PlayAsync("conversation", WithoutSignals, "--nuget", TestPackages.NuGet);

    [Fact]
    public Task A_server_that_is_terminated_leaves_no_container() =>
        PlayAsync("terminated", wrapper: [], "--language", "python");

    [Fact]
    public async Task The_server_answers_and_reports_progress_before_it_has_an_image()
    {
        using var silentEngine = new TcpListener(IPAddress.Loopback, 0);
        silentEngine.Start();
        var address = $"engine.host=tcp://{silentEngine.LocalEndpoint}";

        await PlayAsync("waiting", wrapper: [], "--set", address, "--set", "engine.timeout=10m");
    }

    private async Task PlayAsync(string scenario, string[] wrapper, params string[] flags)
    {
        string[] server = ["dotnet", Repository.Cli, "mcp", "--pip", interpreters.Wheel, "--timeout", "10m", .. flags];
        string[] settings =
        [
            "--set",
            "images.base-image=host",
            "--set",
            $"container.create-options.Labels.test={_label}",
        ];

        // The server has the client's stderr, so this also waits for the server's end.
        var client = await TestProcess.RunAsync([
            "node",
            "tests/mcp-client/scenarios.js",
            scenario,
            .. wrapper,
            .. server,
            .. settings,
        ]);

        Assert.Equal(["passed"], client.Lines);
        Assert.Equal(0, await TestEngine.Shared.CountContainersAsync($"test={_label}"));
    }
}
