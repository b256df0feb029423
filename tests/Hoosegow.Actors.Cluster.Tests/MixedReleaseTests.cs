using System.Text;
using System.Text.Json;

namespace Hoosegow.Actors.Cluster.Tests;

[Trait("Suite", "Full")]
public sealed class OurCallerWithAReleasedWorkerTests(MixedPair.ReleasedWorker pair)
    : MixedReleaseTests(pair),
        IClassFixture<MixedPair.ReleasedWorker>
{
    [Fact]
    public async Task The_worker_refuses_what_it_cannot_honour_and_runs_nothing()
    {
        await using var host = await TestHost.JoinAsync(TestProcess.FreePort(), Pair.SeedPort, akka =>
            akka.WithHoosegowProxy()
        );
        var sandbox = Sandbox.For(host.System);
        var plain = new Call("add", 1);
        SandboxCall[] newer =
        [
            plain.WithNamedArgument("b", 2),
            plain.WithHostFunction("f", () => 1),
            plain with
            {
                Tenant = "acme",
            },
            plain with
            {
                CpuTimeLimit = TimeSpan.FromSeconds(1),
            },
            new CommandCall("true") { Isolation = Isolation.Process },
            new CommandCall("cat") { WorkingDirectory = "/", InputStream = Stream.Null },
        ];

        foreach (var call in newer)
        {
            Assert.False((await sandbox.CallAsync(call)).Is(CallStatus.Rejected, "release is too old").MayHaveRun);
        }

        Assert.Equal(11, (await sandbox.CallAsync(plain)).GetValue<int>());
    }

    [Fact]
    public async Task Our_command_line_can_still_send_it_an_executable_file()
    {
        var url = Pair.Worker.Url;

        var sent = await TestProcess.RunCliAsync("call", "--node", url, "--file", "scripts/demo", "shell", "ls in");
        var named = await TestProcess.RunCliAsync("call", "--node", url, "--kwarg", "b=2", "add", "1");

        Assert.Equal((0, "demo\n"), (sent.ExitCode, sent.Stdout));
        Assert.Contains("no file will be executable", sent.Stderr);
        Assert.Contains("Unknown key 'kwargs'", named.Stderr);
    }
}

[Trait("Suite", "Full")]
public sealed class AReleasedCallerWithOurWorkerTests(MixedPair.ReleasedCaller pair)
    : MixedReleaseTests(pair),
        IClassFixture<MixedPair.ReleasedCaller>;

/// <summary>What a rolling upgrade needs: real nodes of two releases, each in either part.</summary>
public abstract class MixedReleaseTests(MixedPair pair) : IAsyncLifetime
{
    protected MixedPair Pair => pair;

    public Task InitializeAsync() => pair.MendAsync();

    public Task DisposeAsync() => Task.CompletedTask;

    [Fact]
    public async Task Output_yields_and_a_value_arrive()
    {
        var lines = await CallAsync("tagged", "x");

        Assert.Equal("out x", OutputIn(lines, "stdout"));
        Assert.Equal("err x", OutputIn(lines, "stderr"));
        Assert.Equal(
            """["x"]""",
            Assert.Single(lines, line => Text(line, "event") == "yield").GetProperty("values").ToString()
        );
        Assert.Equal("x", Text(lines[^1], "value"));
    }

    [Fact]
    public async Task An_argument_and_a_value_of_several_windows_pass()
    {
        var text = string.Join(' ', Enumerable.Range(0, 300_000));

        Assert.Equal(text, Text((await CallAsync("echo", text))[^1], "value"));
    }

    [Fact]
    public async Task An_error_keeps_its_message()
    {
        var result = (await CallAsync("fail", "boom"))[^1];

        Assert.Equal("raised", Text(result, "status"));
        Assert.Equal("boom", Text(result.GetProperty("error"), "message"));
    }

    [Fact]
    public async Task A_cancel_frees_the_workers_only_place()
    {
        var endless = await StartEndlessCallAsync(pair.Caller);

        endless.Dispose();

        await Eventually.True(async () => Text((await CallAsync("echo", "next"))[^1], "status") == "returned");
    }

    [Fact]
    public async Task A_worker_that_another_node_has_filled_declines_and_the_call_is_rejected_unrun()
    {
        using var endless = await StartEndlessCallAsync(pair.Worker);

        AssertRejected((await CallAsync("echo", "x"))[^1], "All of them were full.");
    }

    [Fact]
    public async Task A_draining_worker_keeps_its_call_takes_no_more_and_is_not_taken_for_broken()
    {
        var endless = await StartEndlessCallAsync(pair.Caller);
        await pair.Worker.Process.SignalAsync("TERM");
        await Eventually.True(async () => Text(await pair.Caller.GetAsync("/v1/status"), "problem") is not null);

        AssertRejected((await CallAsync("echo", "x"))[^1], "shutting down");
        Assert.Equal(1, (await pair.Caller.GetAsync("/v1/status")).GetProperty("running").GetInt32());

        endless.Dispose();
        Assert.Equal(0, (await pair.Worker.Process.FinishAsync()).ExitCode);
    }

    private async Task<List<JsonElement>> CallAsync(string method, string argument)
    {
        var request = JsonSerializer.Serialize(new { method, args = new[] { argument } });
        using var response = await pair.Caller.PostAsync("/v1/calls", request);
        var body = await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync().WaitAsync(Eventually.Patience);
        return [.. body.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))];
    }

    /// <summary>Returns once the inmate has printed. Disposing the response cancels the call.</summary>
    private static async Task<HttpResponseMessage> StartEndlessCallAsync(TestNode node)
    {
        var response = await node.PostAsync("/v1/calls", """{"method":"sleep","args":[600000]}""");
        var lines = new StreamReader(await response.Content.ReadAsStreamAsync());
        Assert.Contains("\"stdout\"", await lines.ReadLineAsync().WaitAsync(Eventually.Patience));
        return response;
    }

    private static void AssertRejected(JsonElement result, string messagePart)
    {
        Assert.Contains(messagePart, Text(result, "message"));
        Assert.Equal("rejected", Text(result, "status"));
        Assert.False(result.GetProperty("may_have_run").GetBoolean());
    }

    private static string OutputIn(List<JsonElement> lines, string stream) =>
        string.Concat(
            lines
                .Where(line => Text(line, "event") == stream)
                .Select(line => Encoding.UTF8.GetString(line.GetProperty("data").GetBytesFromBase64()))
        );

    private static string? Text(JsonElement json, string name) => json.GetProperty(name).GetString();
}
