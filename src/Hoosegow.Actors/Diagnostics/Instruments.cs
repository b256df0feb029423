using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace Hoosegow.Actors.Diagnostics;

/// <summary>The metrics and the source of traces, which all sandboxes of a process share.</summary>
internal static class Instruments
{
    public const string SourceName = "Hoosegow.Actors";

    public static readonly ActivitySource Activities = new(SourceName);

    /// <summary>
    /// What the gauges read. Each actor puts its status here, since a gauge cannot wait for an answer.
    /// </summary>
    public static readonly ConcurrentDictionary<Tags, SandboxStatus> Latest = new();

    private static readonly Meter Meter = new(SourceName);
    private static readonly InstrumentAdvice<double> Seconds = new()
    {
        HistogramBucketBoundaries = [0.0005, 0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1, 5, 30, 300],
    };

    public static readonly Counter<long> Calls = Meter.CreateCounter<long>(
        "hoosegow.calls",
        "{call}",
        "Calls that have ended, by status."
    );

    public static readonly Histogram<double> QueueTime = Meter.CreateHistogram(
        "hoosegow.call.queue_time",
        "s",
        "Time spent waiting for a container.",
        advice: Seconds
    );

    public static readonly Histogram<double> RunTime = Meter.CreateHistogram(
        "hoosegow.call.run_time",
        "s",
        "Time spent running.",
        advice: Seconds
    );

    public static readonly Counter<long> Restarts = Meter.CreateCounter<long>(
        "hoosegow.container.restarts",
        "{container}",
        "Containers replaced after a fault or a failed call."
    );

    public static readonly Counter<long> Jobs = Meter.CreateCounter<long>(
        "hoosegow.jobs",
        "{job}",
        "Jobs that have finished or gone back to the queue, by status."
    );

    private static readonly ObservableGauge<int> QueueDepth = Meter.CreateObservableGauge(
        "hoosegow.queue.depth",
        () => Latest.Select(pair => new Measurement<int>(pair.Value.Queued, pair.Key.Sandbox, pair.Key.Side)),
        "{call}",
        "Calls that wait for a container."
    );

    private static readonly ObservableGauge<int> Containers = Meter.CreateObservableGauge(
        "hoosegow.containers",
        () => Latest.Where(pair => !pair.Key.IsRemote).SelectMany(pair => CountContainers(pair.Key, pair.Value)),
        "{container}",
        "Containers by state."
    );

    public static bool GaugesAreRead => QueueDepth.Enabled || Containers.Enabled;

    private static IEnumerable<Measurement<int>> CountContainers(Tags tags, SandboxStatus status)
    {
        yield return Count("starting", status.Starting);
        yield return Count("idle", status.Idle);
        yield return Count("busy", status.Running);
        yield return Count("removing", status.Removing);

        Measurement<int> Count(string state, int count) => new(count, tags.Sandbox, new("state", state));
    }

    /// <summary>Tells one actor's measurements from another's.</summary>
    public sealed class Tags(string sandbox, bool isRemote)
    {
        public bool IsRemote => isRemote;

        public KeyValuePair<string, object?> Sandbox { get; } = new("sandbox", sandbox);

        public KeyValuePair<string, object?> Side { get; } = new("side", isRemote ? "caller" : "worker");
    }
}
