namespace Hoosegow.Benchmarks;

/// <summary>One call from a shell, with the tool as a user installs it.</summary>
internal static class CommandLineCases
{
    private const int Rounds = 10;

    public static async Task CallAsync(Report report)
    {
        using var folder = new TempFolder();
        var tool = await InstallToolAsync(folder);
        await CallAsync(report, tool, Inmate.PythonSample, "Python");
        await CallAsync(report, tool, Inmate.CSharpSample, "JIT C#");
    }

    private static async Task CallAsync(Report report, string tool, Inmate inmate, string name)
    {
        var image = await TestEngine.Shared.ImageAsync(inmate);
        string[] onSameImage = ["--inmate", TestEngine.FolderOf(inmate), "--set", "images.base-image=host"];
        var times = await Samples.CompareAsync(warmUp: 1, Rounds, perRound: 1, ReverseAsync, () =>
            Baselines.DockerRunAsync(image)
        );

        report.Latency($"hoosegow call, {name}", times[0]);
        report.Latency($"docker run --rm -i, {name}", times[1]);
        report.Target($"hoosegow call / docker run, median, {name}", times[0].Median / times[1].Median, atMost: 1.5);

        async Task ReverseAsync()
        {
            var run = await TestProcess.RunAsync([tool, "call", .. onSameImage, "reverse", "foobar"]);
            if (run.Lines is not ["\"raboof\""])
            {
                throw new InvalidOperationException($"The answer is wrong: {run}");
            }
        }
    }

    private static async Task<string> InstallToolAsync(TempFolder folder)
    {
        var (feed, tools) = (folder.At("feed"), folder.At("tools"));
        await TestProcess.RunAsync(["dotnet", "pack", "src/Hoosegow.Cli", "--output", feed, "-p:RunAnalyzers=false"]);
        await TestProcess.RunAsync([
            "dotnet",
            "tool",
            "install",
            "Hoosegow.Cli",
            "--source",
            feed,
            "--tool-path",
            tools,
        ]);
        return Path.Combine(tools, "hoosegow");
    }
}
