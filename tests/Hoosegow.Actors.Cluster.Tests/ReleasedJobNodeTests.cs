namespace Hoosegow.Actors.Cluster.Tests;

[Trait("Suite", "Full")]
public sealed class ReleasedJobNodeTests
{
    [Fact]
    public async Task A_node_of_the_last_release_fails_a_stored_job_with_named_arguments_without_running_it()
    {
        using var data = new TempFolder();

        // Without an engine, this node can only store the job.
        await using (
            var ours = new TestNode(["--image", "x", "--data", data.Path, "--set", "engine.host=unix:///none"])
        )
        {
            await ours.StartAsync(waitUntilReady: false);
            var job = """{"id":"a","method":"add","args":[1],"kwargs":{"b":2}}""";
            (await ours.PostAsync("/v1/jobs", job)).EnsureSuccessStatusCode();
            await ours.StopAsync();
        }

        var image = await LastRelease.ImageAsync("tests/inmates/python");
        await using var released = new TestNode(["--image", image, "--data", data.Path])
        {
            Cli = await LastRelease.CliAsync(),
        };
        await released.StartAsync();

        var result = (await released.JobEventsAsync("a"))[^1];
        Assert.Contains("need a newer release of Hoosegow", result.GetProperty("message").GetString());
        Assert.False(result.GetProperty("may_have_run").GetBoolean());
    }
}
