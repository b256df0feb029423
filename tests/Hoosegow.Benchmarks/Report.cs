namespace Hoosegow.Benchmarks;

/// <summary>Prints figures as they are measured, and keeps some for the chart.</summary>
internal sealed class Report
{
    private readonly List<LatencyChart.Bar> _bars = [];

    public int Missed { get; private set; }

    public static void Line(string name, string figure) => Console.WriteLine($"   {name, -58}{figure}");

    /// <summary>The figure goes into the chart only if <paramref name="isOurs"/> is given.</summary>
    public void Latency(string name, Samples times, bool? isOurs = null)
    {
        Line(name, $"median {Figure.Round(times.Median)} ms, p99 {Figure.Round(times.P99)} ms, n = {times.Count}");
        if (isOurs is { } ours)
        {
            _bars.Add(new LatencyChart.Bar(name, times, ours));
        }
    }

    public void Target(string name, double value, double? atLeast = null, double? atMost = null)
    {
        var isMissed = value < atLeast || value > atMost;
        if (isMissed)
        {
            Missed++;
        }

        var target = atLeast is null ? $"at most {atMost}" : $"at least {atLeast}";
        var verdict = isMissed ? "MISSED" : "holds";
        Line(name, $"{Figure.Round(value)} (target: {target}) {verdict}");
    }

    public void WriteChart(string path)
    {
        if (_bars.Count > 0)
        {
            File.WriteAllText(path, LatencyChart.Draw(_bars));
        }
    }
}
