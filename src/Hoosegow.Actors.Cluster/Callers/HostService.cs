using Akka.Actor;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Records;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Cluster.Callers;

/// <summary>Runs a call's host functions on the caller's node, for the worker at the other end of one link.</summary>
internal sealed class HostService(Link link, Requester requester)
{
    private readonly HostRunner _runner = new(requester);

    /// <summary>The session gets <see cref="HostAnswered"/>.</summary>
    public void Receive(byte[] body, IActorRef session)
    {
        var record = RecordCodec.Decode<HostRequestRecord>(body);
        _runner
            .AnswerAsync(record.ToRequest())
            .PipeTo(session, success: answer => new HostAnswered(
                link.Id,
                HostAnswerRecord.From(record.Number, answer)
            ));
    }

    /// <summary>An answer for an earlier link is dropped.</summary>
    public void Send(HostAnswered answered)
    {
        if (answered.Link == link.Id && !_runner.HasEnded)
        {
            link.Write(RecordKind.HostAnswer, RecordCodec.Encode(answered.Answer));
        }
    }

    public void End() => _runner.End();
}

internal sealed record HostAnswered(long Link, HostAnswerRecord Answer) : ILocalMessage;
