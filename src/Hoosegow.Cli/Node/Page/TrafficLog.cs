using Hoosegow.Actors;

namespace Hoosegow.Cli.Node.Page;

/// <summary>Five minutes of finished calls, in a fixed amount of memory. Any thread may use it.</summary>
internal sealed class TrafficLog
{
    public const int SecondsInStep = 2;

    private const int Steps = 150;

    // For each status, so that a flood of good calls does not push the failures out.
    private const int RecentCalls = 20;

    private static readonly CallStatus[] Statuses = Enum.GetValues<CallStatus>();

    private readonly Lock _lock = new();
    private readonly Step?[] _steps = new Step?[Steps];
    private readonly Dictionary<CallStatus, Queue<FinishedCall>> _recent = Statuses.ToDictionary(
        status => status,
        _ => new Queue<FinishedCall>()
    );

    public void Add(FinishedCall call)
    {
        var number = NumberOfStepAt(call.EndedAt);
        lock (_lock)
        {
            var step = Find(number) ?? (_steps[number % Steps] = new Step(number));
            step.Times.Add(call.Time);
            step.ByStatus[call.Status] = step.ByStatus.GetValueOrDefault(call.Status) + 1;

            var recent = _recent[call.Status];
            recent.Enqueue(call);
            if (recent.Count > RecentCalls)
            {
                recent.Dequeue();
            }
        }
    }

    public TrafficSummary Summarize(DateTimeOffset now)
    {
        var oldest = NumberOfStepAt(now) - Steps + 1;
        lock (_lock)
        {
            var steps = Enumerable.Range(0, Steps).Select(index => Find(oldest + index)).ToList();
            return new TrafficSummary(
                [.. steps.Select(PointOf)],
                Statuses.ToDictionary(status => status, status => steps.Sum(step => CountOf(status, step))),
                [.. _recent.Values.SelectMany(calls => calls.Reverse()).OrderByDescending(call => call.EndedAt)]
            );
        }
    }

    private static long NumberOfStepAt(DateTimeOffset time) => time.ToUnixTimeSeconds() / SecondsInStep;

    private static long CountOf(CallStatus status, Step? step) => step?.ByStatus.GetValueOrDefault(status) ?? 0;

    private static TrafficPoint PointOf(Step? step) =>
        new(step?.Times.Count ?? 0, step?.Times.Quantile(0.5), step?.Times.Quantile(0.99));

    /// <summary>Null if no call ended in it. Its place may still hold a step of an earlier round.</summary>
    private Step? Find(long number) => _steps[number % Steps] is { } step && step.Number == number ? step : null;

    private sealed record Step(long Number)
    {
        public TimeHistogram Times { get; } = new();

        public Dictionary<CallStatus, long> ByStatus { get; } = [];
    }
}
