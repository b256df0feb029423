using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Records;

namespace Hoosegow.Actors.Cluster.Workers;

/// <summary>
/// Stands in on a worker for the host functions that stay on the caller's node. The worker's sandbox holds the inmate
/// to the limits, so few requests are open at a time.
/// </summary>
internal sealed class HostRelay(Link link, IActorRef session) : HostFunction
{
    // Only the session touches these.
    private readonly Dictionary<long, TaskCompletionSource<HostAnswer>> _open = [];
    private long _lastNumber;

    /// <summary>The session gets <see cref="HostAsked"/>.</summary>
    public override async Task<object?> InvokeAsync(HostRequest request, CancellationToken cancellation)
    {
        var answered = new TaskCompletionSource<HostAnswer>(TaskCreationOptions.RunContinuationsAsynchronously);
        session.Tell(new HostAsked(request, answered), ActorRefs.NoSender);
        var answer = await answered.Task.WaitAsync(cancellation).ConfigureAwait(false);

        // The caller's node has already chosen what the inmate may read.
        return answer.Error is { } error ? throw new HostFunctionException(error) : answer.Value;
    }

    public void Send(HostAsked asked)
    {
        var record = HostRequestRecord.From(asked.Request) with { Number = ++_lastNumber };
        _open[record.Number] = asked.Answered;
        link.Write(RecordKind.HostRequest, RecordCodec.Encode(record));
    }

    public void Receive(byte[] body)
    {
        var record = RecordCodec.Decode<HostAnswerRecord>(body);
        if (_open.Remove(record.Number, out var answered))
        {
            answered.SetResult(record.ToAnswer());
        }
    }
}

internal sealed record HostAsked(HostRequest Request, TaskCompletionSource<HostAnswer> Answered) : ILocalMessage;
