namespace Hoosegow.Actors.Tests;

[Trait("Suite", "Full")]
public sealed class GraderTests
{
    [Fact]
    public async Task The_sample_gives_each_of_a_hundred_cases_its_verdict_and_its_usage()
    {
        var configuration = new DirectoryInfo(AppContext.BaseDirectory).Parent!.Name;
        var sample = Repository.At("samples/grader/bin", configuration, "net10.0/SampleGrader.dll");

        var run = await TestProcess.RunAsync(["dotnet", sample, await CommandImages.CompilerAsync()]);

        var rows = run.Lines[1..^1].Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)).ToList();
        Assert.Equal(
            [.. Enumerable.Repeat("Accepted", 96), "WrongAnswer", "TimeLimit", "MemoryLimit", "RuntimeError"],
            rows.Select(row => row[1])
        );
        var milliseconds = rows.ConvertAll(row =>
            double.Parse(row[2], System.Globalization.CultureInfo.CurrentCulture)
        );
        var kibibytes = rows.ConvertAll(row => int.Parse(row[3], System.Globalization.CultureInfo.CurrentCulture));
        Assert.True(milliseconds[97] >= 300);
        Assert.InRange(kibibytes[98], 16 << 10, 40 << 10);
        Assert.InRange(kibibytes[99], 1, 8 << 10);
    }
}
