using System.Diagnostics;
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
/// <param name="isRemote">True on a cluster's calling side, so that no call is counted twice under one name.</param>
internal sealed class Telemetry(ActorSystem system, string sandbox, bool isRemote = false)
{
    public const string SourceName = Instruments.SourceName;

    private const int MaxNameLength = 256;

    private readonly ILoggingAdapter _log = Logging.GetLogger(system, $"Hoosegow({sandbox})");
    private readonly Instruments.Tags _tags = new(sandbox, isRemote);

    public string Sandbox => sandbox;

    public void Publish(SandboxEvent happened) => system.EventStream.Publish(happened);

    public CallTrace CallAdmitted(SandboxCall call)
    {
        var activity = StartActivity(call.TraceParent);
        activity
            ?.SetTag("hoosegow.sandbox", sandbox)
            .SetTag("hoosegow.method", SafeText.Line(call.Name, MaxNameLength))
            .SetTag("hoosegow.call_id", SafeText.Line(call.Id, MaxNameLength));
        return new CallTrace(this, call, activity);
    }

    /// <summary>
    /// Actors share threads, so neither the thread's current activity nor the new one may leak across.
    /// </summary>
    private Activity? StartActivity(string? traceParent)
    {
        var ambient = Activity.Current;
        Activity.Current = null;
        _ = ActivityContext.TryParse(traceParent, traceState: null, out var parent);
        var kind = isRemote ? ActivityKind.Client : ActivityKind.Internal;
        var activity = Instruments.Activities.StartActivity("hoosegow.call", kind, parent);
        Activity.Current = ambient;
        return activity;
    }

    public void CallEnded(SandboxCall call, CallResult result, Activity? activity)
    {
        var status = Spelling<CallStatus>.Of(result.Status);
        CountCall(call, result, status);
        if (activity is not null)
        {
            StopActivity(activity, result, status);
        }

        LogCall(call, result, status);
    }

    private void CountCall(SandboxCall call, CallResult result, string status)
    {
        Instruments.Calls.Add(1, _tags.Sandbox, _tags.Side, new("status", status));
        Instruments.QueueTime.Record(result.QueueTime.TotalSeconds, _tags.Sandbox, _tags.Side);
        if (!result.MayHaveRun)
        {
            return;
        }

        Instruments.RunTime.Record(result.RunTime.TotalSeconds, _tags.Sandbox, _tags.Side);
        var endedItsContainer = call is Call && result.Status is not (CallStatus.Returned or CallStatus.Raised);
        if (endedItsContainer && !isRemote)
        {
            Instruments.Restarts.Add(1, _tags.Sandbox);
        }
    }

    private static void StopActivity(Activity activity, CallResult result, string status)
    {
        var ambient = Activity.Current;
        activity.SetTag("hoosegow.status", status);
        activity.SetStatus(result.Status == CallStatus.Returned ? ActivityStatusCode.Ok : ActivityStatusCode.Error);
        activity.Stop();
        Activity.Current = ambient is { IsStopped: false } ? ambient : null;
    }

    /// <summary>Not the result's message: an exception's text or the end of stderr can repeat the arguments.</summary>
    private void LogCall(SandboxCall call, CallResult result, string status)
    {
        var isOrdinary = result.Status is CallStatus.Returned or CallStatus.Raised or CallStatus.Cancelled;
        var level = isOrdinary ? LogLevel.DebugLevel : LogLevel.InfoLevel;
        if (_log.IsEnabled(level))
        {
            Log(
                level,
                "Call {CallId} of {Method} ended as {Status} after {QueueMs} ms in the queue and {RunMs} ms running",
                SafeText.Line(call.Id, MaxNameLength),
                SafeText.Line(call.Name, MaxNameLength),
                status,
                (long)result.QueueTime.TotalMilliseconds,
                (long)result.RunTime.TotalMilliseconds
            );
        }
    }

    /// <summary>Not the exception's message, which can repeat the arguments.</summary>
    public void HostFunctionFailed(HostRequest request, Exception error) =>
        Log(
            LogLevel.WarningLevel,
            "The host function {Function} of call {CallId} threw {Exception} {StackTrace}",
            request.Function,
            SafeText.Line(request.CallId, MaxNameLength),
            error.GetType().ToString(),
            SafeText.Line(error.StackTrace ?? "")
        );

    public void Observe(Func<SandboxStatus> read)
    {
        if (Instruments.GaugesAreRead)
        {
            Instruments.Latest[_tags] = read();
        }
    }

    public void StopObserving() => Instruments.Latest.TryRemove(_tags, out _);

    public void ImageProgressed(string text, bool isNotice)
    {
        text = SafeText.Line(text);
        Log(isNotice ? LogLevel.WarningLevel : LogLevel.DebugLevel, "{Progress}", text);
        Publish(new ImageProgressed(sandbox, text, isNotice));
    }

    public void EngineReady(string image) => _log.Info("Ready to run {Image}", SafeText.Line(image));

    public void ContainerReplaced(string problem)
    {
        Instruments.Restarts.Add(1, _tags.Sandbox);
        _log.Debug("Replacing a container: {Problem}", problem);
    }

    public void Failed(string problem, bool isRepeat) =>
        Log(isRepeat ? LogLevel.DebugLevel : LogLevel.WarningLevel, "Cannot start containers: {Problem}", problem);

    public void JobMoved(string id, string status, int attempts)
    {
        Instruments.Jobs.Add(1, _tags.Sandbox, new("status", status));
        _log.Info("Job {JobId} is {Status} after {Attempts} attempts", SafeText.Line(id), status, attempts);
    }

    public void JobsRunHere() => _log.Info("This host runs jobs");

    public void JobsDoNotRunHere(string reason) => _log.Info("This host runs no jobs, because {Reason}", reason);

    public void JobStoreFailed(string problem) => _log.Warning("Jobs are held up: {Problem}", problem);

    private void Log(LogLevel level, string template, params object[] values) =>
        _log.Log(level, cause: null, template, values);
}

internal sealed record CallTrace(Telemetry Telemetry, SandboxCall Call, Activity? Activity)
{
    public void End(CallResult result) => Telemetry.CallEnded(Call, result, Activity);
}
