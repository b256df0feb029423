using static Hoosegow.Testing.TestProcess;

namespace Hoosegow.Cli.Tests;

[Trait("Suite", "Full")]
public sealed class ClusterNodeTests
{
    private static readonly Dictionary<string, string?> Token = new() { ["HOOSEGOW_TOKEN"] = "s3cret" };

    /// <summary>One test, since two nodes are costly to start and the last step stops one.</summary>
    [Fact]
    public async Task The_cluster_example_serves_every_sandbox_and_lease_from_any_node_and_SIGTERM_drains()
    {
        using var folder = new TempFolder();
        await RunAsync([Repository.At("scripts/make-certs"), folder.Path, "node1"]);
        var seed = $"127.0.0.1:{FreePort()}";
        var image = await TestEngine.Shared.ImageAsync(Inmate.Python);
        await using var worker = Node(seed, "--set", "images.base-image=host", "--set", "pool.warm=0");
        await using var front = Node($"127.0.0.1:{FreePort()}", "--caller-only");
        await worker.StartAsync(waitUntilReady: false);
        await front.StartAsync();

        using var main = front.Connect("s3cret");
        Assert.Contains($"akka.ssl.tcp://hoosegow@{seed}", (await main.AskAsync("GET", "/v1/status")).Body);
        Assert.Contains("--data DIR", (await main.AskAsync("GET", "/v1/jobs")).Text("error"));
        await Eventually.True(async () =>
            (await main.AskAsync("POST", "/v1/calls", """{"method":"next","sandbox":"extra"}""")).Text("value") == "1"
        );
        await ServesALeaseOfTheOtherNodeAsync(home: front, other: worker);

        await using var call = StartCli(["call", "--node", worker.Url, "slow_sum", "15"], Token);
        await Eventually.True(() => call.Stdout.Length > 0 || call.HasExited);
        Assert.Equal(0, await worker.StopAsync());
        Assert.Equal((0, 0), ((await call.FinishAsync()).ExitCode, await worker.CountContainersAsync()));

        TestNode Node(string address, params string[] flags) =>
            new(
                [
                    .. $"--config config/cluster-node.conf --cluster {address} --seed {seed}".Split(' '),
                    .. "--set cluster.bind= --set node.tokens.a.token=a --set node.tokens.b.token=b".Split(' '),
                    .. $"--set node.sandboxes.extra.image={image} --set node.sandboxes.extra.pool.warm=0".Split(' '),
                    "--tls",
                    folder.At("node1"),
                    .. flags,
                ],
                Token
            );
    }

    private static async Task ServesALeaseOfTheOtherNodeAsync(TestNode home, TestNode other)
    {
        using var atHome = home.Connect("a");
        using var elsewhere = other.Connect("a");
        using var stranger = other.Connect("b");
        var lease = await atHome.OpenAsync("/v1/leases");

        // Larger than any frame between nodes, in both directions.
        var half = new string('x', 1 << 20);
        var reply = await elsewhere.AskAsync(
            "POST",
            $"{lease}/calls",
            $$"""{"method":"reverse","args":["{{half}}y"]}"""
        );
        Assert.Equal($"y{half}", reply.Text("value"));
        Assert.Contains("needs a method", (await elsewhere.AskAsync("POST", $"{lease}/calls", "{}")).Text("error"));
        Assert.Equal(await stranger.AskAsync("GET", "/v1/leases/0123"), await stranger.AskAsync("GET", lease));

        using var main = home.Connect("s3cret");
        (await elsewhere.BeginAsync("POST", $"{lease}/calls", """{"method":"slow_sum","args":[100000]}""")).Dispose();
        await Eventually.True(async () =>
            (await main.GetStringAsync("/metrics")).Contains("status=\"cancelled\"", StringComparison.Ordinal)
        );
        var next = await atHome.AskAsync("POST", $"{lease}/calls", """{"method":"reverse","args":["ab"]}""");
        Assert.Equal("ba", next.Text("value"));

        Assert.Equal(204, (await elsewhere.AskAsync("DELETE", lease)).Status);
        Assert.Equal(404, (await atHome.AskAsync("GET", lease)).Status);
    }
}
