using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Records;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Cluster.Callers;

/// <summary>
/// All that a <see cref="RemoteSession"/> keeps of one call over its attempts. It decides whether the call is tried
/// again, and what its result says.
/// </summary>
internal sealed class RemoteCall(Requester requester, TimeSpan admittedAt)
{
    private readonly TimeSpan _admittedAt = admittedAt;
    private TimeSpan _placedAt = admittedAt;
    private byte[]? _encoded;
    private int _starts;
    private int _failures;
    private bool _mayHaveRun;

    public Requester Requester => requester;

    /// <summary>A subscriber's acknowledgements and streamed input can come late, and pass for the next's.</summary>
    public bool LeavesNoLateMessages =>
        requester.Call is not CommandCall { InputStream: not null } && !requester.IsStreaming;

    /// <summary>Writes the call to a new link.</summary>
    public void BeginAttempt(Link link, TimeSpan now)
    {
        _placedAt = now;
        _encoded ??= Encode(requester.Call);
        link.Write(requester.IsStreaming ? RecordKind.StreamedCall : RecordKind.Call, _encoded);
    }

    /// <summary>For a worker that has asked. The call itself only names its bundle.</summary>
    public void SendBundle(Link link)
    {
        if (requester.Call is CommandCall { Bundle: { } bundle })
        {
            link.Write(RecordKind.Bundle, RecordCodec.Encode(BundleRecord.From(bundle)));
        }
    }

    /// <summary>Each worker counts only its own starts.</summary>
    public CallStarted Renumber(CallStarted started)
    {
        _starts++;
        return started with { Attempt = _starts };
    }

    /// <summary>Notes an attempt's result. True if the call should be tried again.</summary>
    public bool RepeatsAfter(CallResult result)
    {
        _mayHaveRun |= result.MayHaveRun;
        var isSafe = !result.MayHaveRun || requester.Call.CanRepeat;
        return result is { Status: CallStatus.Unavailable, NeverFits: false } && isSafe && SpendAttempt();
    }

    /// <summary>Notes an attempt whose result will never be known.</summary>
    public void LoseAttempt() => _mayHaveRun = true;

    /// <summary>True if the call should be tried again after <see cref="LoseAttempt"/>.</summary>
    public bool RepeatsAfterLoss() => requester.Call.CanRepeat && SpendAttempt();

    /// <summary>A worker's result, with the wait on this node and the earlier attempts counted in.</summary>
    public CallResult ResultFrom(CallResult atWorker) =>
        atWorker with
        {
            QueueTime = atWorker.QueueTime + (_placedAt - _admittedAt),
            MayHaveRun = _mayHaveRun,
        };

    /// <summary>The result of a call that this node ends.</summary>
    public CallResult ResultFor(Reason reason, TimeSpan now)
    {
        var waitEndedAt = _mayHaveRun ? _placedAt : now;
        return reason.ToResult(requester.Call.Id, _mayHaveRun) with
        {
            QueueTime = waitEndedAt - _admittedAt,
            RunTime = now - waitEndedAt,
        };
    }

    private static byte[] Encode(SandboxCall call)
    {
        var record = CallRecord.From(call);
        record.WardenCommand?.Bundle = null;
        return RecordCodec.Encode(record);
    }

    private bool SpendAttempt()
    {
        _failures++;
        return _failures < Requester.MaxAttempts;
    }
}
