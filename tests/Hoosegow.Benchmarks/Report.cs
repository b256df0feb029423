using System.Diagnostics;

namespace Hoosegow.Benchmarks;

/// <summary>Times in milliseconds.</summary>
internal sealed class Samples
{
    private readonly List<double> _times = [];

    public double Median => At(0.5);

    public double P99 => At(0.99);

    public int Count => _times.Count;

    /// <summary>Takes turns between the subjects, so that a change in the machine's speed affects them alike.</summary>
    public static async Task<Samples[]> CompareAsync(int warmUp, int rounds, int perRound, params Func<Task>[] subjects)
    {
        var all = Array.ConvertAll(subjects, _ => new Samples());
        for (var round = -warmUp; round < rounds; round++)
        {
            foreach (var (subject, samples) in subjects.Zip(all))
            {
                for (var i = 0; i < perRound; i++)
                {
                    await (round < 0 ? subject() : samples.TimeAsync(subject));
                }
            }
        }

        return all;
    }

    /// <summary>Takes turns call by call, and pauses before each, so that every subject finds the machine idle.</summary>
    public static async Task<Samples[]> CompareFromRestAsync(int rounds, params Func<Task>[] subjects)
    {
        var all = Array.ConvertAll(subjects, _ => new Samples());
        foreach (var (subject, samples) in Enumerable.Repeat(subjects.Zip(all), rounds).SelectMany(round => round))
        {
            await Task.Delay(2);
            await samples.TimeAsync(subject);
        }

        return all;
    }

    /// <summary>Completions a second, with so many callers that each wait for their last.</summary>
    public static async Task<double> RateAsync(int callers, int count, Func<Task> subject)
    {
        var clock = Stopwatch.StartNew();
        await Parallel.ForAsync(0, count, new ParallelOptions { MaxDegreeOfParallelism = callers }, async (_, _) =>
            await subject()
        );
        return count / clock.Elapsed.TotalSeconds;
    }

    public async Task TimeAsync(Func<Task> subject)
    {
        var began = Stopwatch.GetTimestamp();
        await subject();
        _times.Add(Stopwatch.GetElapsedTime(began).TotalMilliseconds);
    }

    private double At(double share) => _times.Order().ElementAt((int)Math.Ceiling(share * _times.Count) - 1);
}

/// <summary>Prints figures as they are measured, and keeps some for the chart.</summary>
internal sealed class Report
{
    private readonly List<(string Name, Samples Times, bool IsOurs)> _bars = [];

    public int Missed { get; private set; }

    public static void Line(string name, string figure) => Console.WriteLine($"   {name, -58}{figure}");

    public void Latency(string name, Samples times, bool? isOurs = null)
    {
        Line(name, $"median {Round(times.Median)} ms, p99 {Round(times.P99)} ms, n = {times.Count}");
        if (isOurs is { } ours)
        {
            _bars.Add((name, times, ours));
        }
    }

    public void Target(string name, double value, double? atLeast = null, double? atMost = null)
    {
        var holds = !(value < atLeast || value > atMost);
        Missed += holds ? 0 : 1;
        Line(
            name,
            $"{Round(value)} (target: {(atLeast is null ? $"at most {atMost}" : $"at least {atLeast}")}) {(holds ? "holds" : "MISSED")}"
        );
    }

    public void WriteChart(string path)
    {
        if (_bars.Count == 0)
        {
            return;
        }

        const int Left = 290,
            Decade = 100,
            Row = 28,
            Top = 56;
        static double X(double milliseconds) => Math.Round(Left + (Decade * (Math.Log10(milliseconds) + 2)));
        var bottom = Top + (Row * _bars.Count);
        var grid = Enumerable
            .Range(-2, 6)
            .Select(power => Math.Pow(10, power))
            .Select(ms =>
                $"""<path d="M{X(ms)} {Top - 6}V{bottom}" stroke="#ddd"/><text x="{X(ms)}" y="{bottom + 16}" text-anchor="middle" fill="#555">{ms} ms</text>"""
            );
        var bars = _bars
            .OrderByDescending(bar => bar.Times.Median)
            .Select(
                (bar, i) =>
                    $"""
                        <g transform="translate(0 {Top + (Row * i)})"><text x="{Left
                            - 10}" y="14" text-anchor="end">{bar.Name}</text>
                        <path d="M{X(bar.Times.Median)} 10H{X(
                            bar.Times.P99
                        )}m0 -5v10" stroke="#333" fill="none"/><circle cx="{X(bar.Times.Median)}" cy="10" r="6" fill="{(
                            bar.IsOurs ? "#1f6feb" : "#999"
                        )}"/>
                        <text x="{X(bar.Times.Median) - 11}" y="14" text-anchor="end">{Round(
                            bar.Times.Median
                        )}</text></g>
                        """
            );
        File.WriteAllText(
            path,
            $"""
            <svg xmlns="http://www.w3.org/2000/svg" width="860" height="{bottom
                + 30}" font-family="sans-serif" font-size="13">
            <rect width="100%" height="100%" fill="white"/><text x="16" y="22" font-size="15" font-weight="bold">Time for one small call</text>
            <text x="16" y="40" fill="#555">Dot: median. Whisker: p99. Blue: Hoosegow. Grey: baseline. Logarithmic scale.</text>
            {string.Join('\n', grid.Concat(bars))}
            </svg>

            """
        );
    }

    private static string Round(double value) =>
        value.ToString(
            Math.Abs(value) >= 100 ? "0"
                : Math.Abs(value) >= 10 ? "0.0"
                : Math.Abs(value) >= 1 ? "0.00"
                : "0.000",
            null
        );
}
