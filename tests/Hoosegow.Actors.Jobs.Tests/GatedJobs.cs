using System.Net;
using System.Text.Json;

namespace Hoosegow.Actors.Jobs.Tests;

/// <summary>Jobs for real nodes that add up 1 to 20, and cannot pass step 10 before the test opens the gate.</summary>
internal sealed class GatedJobs : IDisposable
{
    /// <summary>For the Python sample. The C# test inmate has the same as a method.</summary>
    public const string Sum = """
        import hoosegow, os, time
        done, total = hoosegow.last_checkpoint([0, 0])
        for step in range(done + 1, 21):
            while step > 10 and not os.path.exists('/gate/open'):
                time.sleep(0.05)
            total += step
            hoosegow.emit(step)
            hoosegow.save_checkpoint([step, total])
        total
        """;

    private const int Steps = 20;

    private readonly TempFolder _folder = new();

    public static async Task SubmitAsync(TestNode node, string id)
    {
        var job = $$"""{"id":"{{id}}","method":"execute","args":[{{JsonSerializer.Serialize(Sum)}}]}""";
        Assert.Equal(HttpStatusCode.Accepted, (await node.PostAsync("/v1/jobs", job)).StatusCode);
    }

    public static string? Kind(JsonElement line) => line.GetProperty("event").GetString();

    public static int AttemptOf(JsonElement line) => line.GetProperty("attempt").GetInt32();

    /// <summary>The job ran more than once, went on from its checkpoint, and has one right result.</summary>
    public static void CheckResumed(List<JsonElement> events)
    {
        var steps = events.Where(e => Kind(e) == "yield").Select(e => e.GetProperty("values")[0].GetInt32()).ToList();

        Assert.Equal(210, Assert.Single(events, e => Kind(e) == "result").GetProperty("value").GetInt32());
        Assert.True(events.Count(e => Kind(e) == "started") > 1);
        Assert.Equal(Enumerable.Range(1, Steps), steps.Distinct());
        Assert.Single(steps, step => step == 1);
        Assert.Equal(Enumerable.Range(1, events.Count), events.Select(e => e.GetProperty("offset").GetInt32()));
    }

    /// <summary>A node's configuration, with the gate's folder mounted in each container.</summary>
    public async Task<string> WriteConfigAsync(Inmate inmate, string more = "")
    {
        var image = await TestEngine.Shared.ImageAsync(inmate);
        var gate = Directory.CreateDirectory(_folder.At("gate")).FullName;
        await TestProcess.RunAsync(["chmod", "755", gate]);
        return _folder.Write(
            "node.conf",
            $$"""
            hoosegow.image = "{{image}}"
            hoosegow.pool.warm = 0
            hoosegow.container.mounts = [{ source = "{{gate}}", target = "/gate" }]
            {{more}}
            """
        );
    }

    public void Open() => _folder.Write("gate/open", "");

    public void Dispose() => _folder.Dispose();
}
