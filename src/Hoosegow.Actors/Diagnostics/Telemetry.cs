using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using Akka.Actor;
using Akka.Event;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Diagnostics;

/// <summary>
/// The one path by which a sandbox's events reach logs, metrics, traces and the event stream. No method takes
/// arguments or output, and the text that they take has been through <see cref="SafeText"/>.
/// </summary>
/// <param name="system">Whose log and event stream to use.</param>
/// <param name="sandbox">The name that everything is tagged with.</param>
/// <param name="isRemote">True on the calling side of a cluster, so that a call is not counted twice under one name.</param>
internal sealed class Telemetry(ActorSystem system, string sandbox, bool isRemote = false)
{
    public const string SourceName = "Hoosegow.Actors";

    private static readonly Meter Meter = new(SourceName);
    private static readonly ActivitySource Activities = new(SourceName);
    private static readonly InstrumentAdvice<double> Seconds = new()
    {
        HistogramBucketBoundaries = [0.0005, 0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1, 5, 30, 300],
    };
    private static readonly Counter<long> Calls = Meter.CreateCounter<long>(
        "hoosegow.calls",
        "{call}",
        "Calls that have ended, by status."
    );
    private static readonly Histogram<double> QueueTime = Meter.CreateHistogram(
        "hoosegow.call.queue_time",
        "s",
        "Time spent waiting for a container.",
        advice: Seconds
    );
    private static readonly Histogram<double> RunTime = Meter.CreateHistogram(
        "hoosegow.call.run_time",
        "s",
        "Time spent running.",
        advice: Seconds
    );
    private static readonly Counter<long> Restarts = Meter.CreateCounter<long>(
        "hoosegow.container.restarts",
        "{container}",
        "Containers replaced after a fault or a failed call."
    );
    private static readonly Counter<long> Jobs = Meter.CreateCounter<long>(
        "hoosegow.jobs",
        "{job}",
        "Jobs that have finished or gone back to the queue, by status."
    );
    private static readonly ConcurrentDictionary<Telemetry, SandboxStatus> Latest = new();

    private static readonly ObservableGauge<int> QueueDepth = Meter.CreateObservableGauge(
        "hoosegow.queue.depth",
        () => Latest.Select(pair => new Measurement<int>(pair.Value.Queued, pair.Key._name, pair.Key._side)),
        "{call}",
        "Calls that wait for a container."
    );

    private static readonly ObservableGauge<int> Containers = Meter.CreateObservableGauge(
        "hoosegow.containers",
        () => Latest.SelectMany(pair => pair.Key.CountContainers(pair.Value)),
        "{container}",
        "Containers by state."
    );

    private readonly ILoggingAdapter _log = Logging.GetLogger(system, $"Hoosegow({sandbox})");
    private readonly KeyValuePair<string, object?> _name = new("sandbox", sandbox);
    private readonly KeyValuePair<string, object?> _side = new("side", isRemote ? "caller" : "worker");

    public string Sandbox => sandbox;

    public void Publish(SandboxEvent happened) => system.EventStream.Publish(happened);

    public CallTrace CallAdmitted(SandboxCall call)
    {
        // Actors share threads, so neither the thread's current activity nor the new one may leak across.
        var ambient = Activity.Current;
        Activity.Current = null;
        _ = ActivityContext.TryParse(call.TraceParent, null, out var parent);
        var activity = Activities.StartActivity(
            "hoosegow.call",
            isRemote ? ActivityKind.Client : ActivityKind.Internal,
            parent
        );
        Activity.Current = ambient;
        activity
            ?.SetTag("hoosegow.sandbox", sandbox)
            .SetTag("hoosegow.method", SafeText.Line(call.Name, 256))
            .SetTag("hoosegow.call_id", SafeText.Line(call.Id, 256));
        return new CallTrace(this, call, activity);
    }

    public void CallEnded(SandboxCall call, CallResult result, Activity? activity)
    {
        var status = Spelling<CallStatus>.Of(result.Status);
        Calls.Add(1, _name, _side, new("status", status));
        QueueTime.Record(result.QueueTime.TotalSeconds, _name, _side);
        if (result.MayHaveRun)
        {
            RunTime.Record(result.RunTime.TotalSeconds, _name, _side);
            if (!isRemote && call is Call && result.Status is not (CallStatus.Returned or CallStatus.Raised))
            {
                Restarts.Add(1, _name);
            }
        }

        if (activity is not null)
        {
            var ambient = Activity.Current;
            activity
                .SetTag("hoosegow.status", status)
                .SetStatus(result.Status == CallStatus.Returned ? ActivityStatusCode.Ok : ActivityStatusCode.Error)
                .Stop();
            Activity.Current = ambient is { IsStopped: false } ? ambient : null;
        }

        // Not the result's message: an exception's text or the end of stderr can repeat the arguments.
        var level = result.Status is CallStatus.Returned or CallStatus.Raised or CallStatus.Cancelled
            ? LogLevel.DebugLevel
            : LogLevel.InfoLevel;
        if (_log.IsEnabled(level))
        {
            Log(
                level,
                "Call {CallId} of {Method} ended as {Status} after {QueueMs} ms in the queue and {RunMs} ms running",
                SafeText.Line(call.Id, 256),
                SafeText.Line(call.Name, 256),
                status,
                (long)result.QueueTime.TotalMilliseconds,
                (long)result.RunTime.TotalMilliseconds
            );
        }
    }

    public void Observe(Func<SandboxStatus> read)
    {
        if (QueueDepth.Enabled || Containers.Enabled)
        {
            Latest[this] = read();
        }
    }

    public void StopObserving() => Latest.TryRemove(this, out _);

    public void ImageProgressed(string text, bool isNotice)
    {
        text = SafeText.Line(text);
        Log(isNotice ? LogLevel.WarningLevel : LogLevel.DebugLevel, "{Progress}", text);
        Publish(new ImageProgressed(sandbox, text, isNotice));
    }

    public void EngineReady(string image) => _log.Info("Ready to run {Image}", SafeText.Line(image));

    public void ContainerReplaced(string problem)
    {
        Restarts.Add(1, _name);
        _log.Debug("Replacing a container: {Problem}", problem);
    }

    public void Failed(string problem, bool isRepeat) =>
        Log(isRepeat ? LogLevel.DebugLevel : LogLevel.WarningLevel, "Cannot start containers: {Problem}", problem);

    public void JobMoved(string id, string status, int attempts)
    {
        Jobs.Add(1, _name, new("status", status));
        _log.Info("Job {JobId} is {Status} after {Attempts} attempts", SafeText.Line(id), status, attempts);
    }

    public void JobStoreFailed(string problem) => _log.Warning("Jobs are held up: {Problem}", problem);

    private IEnumerable<Measurement<int>> CountContainers(SandboxStatus status) =>
        (
            isRemote
                ? []
                : new (string State, int Count)[]
                {
                    ("starting", status.Starting),
                    ("idle", status.Idle),
                    ("busy", status.Running),
                    ("removing", status.Removing),
                }
        ).Select(each => new Measurement<int>(each.Count, _name, new("state", each.State)));

    private void Log(LogLevel level, string template, params object[] values) =>
        _log.Log(level, null, template, values);
}

internal sealed record CallTrace(Telemetry Telemetry, SandboxCall Call, Activity? Activity)
{
    public void End(CallResult result) => Telemetry.CallEnded(Call, result, Activity);
}
