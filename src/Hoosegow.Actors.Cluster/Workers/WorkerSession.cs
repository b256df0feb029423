using System.IO.Pipelines;
using Akka.Actor;
using Akka.Event;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Records;
using Hoosegow.Actors.Supervision;

namespace Hoosegow.Actors.Cluster.Workers;

/// <summary>
/// One remote call at a time on the worker's side. It assembles the call, subscribes to it at the local supervisor, and
/// sends the events straight to the caller's node, acknowledging them only as fast as the link drains. However it stops,
/// the supervisor cancels the call, and the caller learns of it at its next pulse.
/// </summary>
internal sealed class WorkerSession(IActorRef supervisor) : UntypedActor
{
    private const int Window = 16;

    private readonly Queue<IActorRef> _owedAcknowledgements = new();
    private Action<IClusterMessage> _send = null!;
    private Link _link = null!;
    private SandboxCall? _call;
    private PipeWriter? _input;
    private bool _holdsBackStart;
    private bool _isFlushQueued;
    private bool _isInputFull;
    private bool _isCancelled;
    private bool _hasResult;

    protected override void PostStop() => _input?.Complete(new IOException("The caller is gone."));

    protected override void OnReceive(object message)
    {
        if (message is Frame { Offset: 0 } first)
        {
            var (gateway, worker) = (Sender, Context.Parent);
            _send = outgoing => gateway.Tell(outgoing, worker);
            (_link, _isFlushQueued, _isCancelled, _hasResult) = (
                new Link(first.Link, null, _send),
                false,
                false,
                false
            );
            Become(Linked);
            Linked(first);
        }
    }

    private void Linked(object message)
    {
        switch (message)
        {
            case Frame frame when _link.Receive(frame, OnRecord):
                GrantInput();
                break;
            case Pulse pulse when _link.Receive(pulse):
                CancelIfAsked();
                Flush();
                break;
            case Tick when _link.Tick():
                Flush();
                break;
            case Frame or Pulse or Tick:
                _send(new Gone(_link.Id));
                Context.Stop(Self);
                break;
            case CallResult { Status: CallStatus.Rejected, NeverFits: false }:
                _send(new Declined(_link.Id));
                Context.Stop(Self);
                break;
            case CallResult result:
                Finish(result);
                break;
            case CallEvent happened:
                _link.Write(RecordKind.Event, RecordCodec.Encode(EventRecord.From(happened)));
                _owedAcknowledgements.Enqueue(Sender);

                // Through the mailbox, so that events that are already waiting there share a frame.
                if (!_isFlushQueued && !(happened is CallStarted && _holdsBackStart))
                {
                    _isFlushQueued = true;
                    Self.Tell(new FlushNow());
                }

                break;
            case FlushNow:
                _isFlushQueued = false;
                Flush();
                break;
            case InputTaken:
                _isInputFull = false;
                GrantInput();
                break;
        }
    }

    private void OnRecord(RecordKind kind, byte[] body)
    {
        switch (kind)
        {
            case RecordKind.Call or RecordKind.StreamedCall when !_isCancelled:
                var record = RecordCodec.Decode<CallRecord>(body);
                var pipe = record.HasInputStream
                    ? new Pipe(
                        new PipeOptions(pauseWriterThreshold: Link.Window, resumeWriterThreshold: Link.Window / 2)
                    )
                    : null;
                _input = pipe?.Writer;
                _call = pipe is null
                    ? record.ToCall()
                    : (CommandCall)record.ToCall() with
                    {
                        InputStream = pipe.Reader.AsStream(),
                    };

                // Nobody waits for the start of an Ask, so it can ride with what follows.
                _holdsBackStart = kind == RecordKind.Call && pipe is null;
                supervisor.Tell(new StreamCall(_call) { Window = Window });
                break;
            case RecordKind.Recall when _call is not null:
                supervisor.Tell(new RejectIfQueued());
                break;
            case RecordKind.Input when _input is not null:
                System.Buffers.BuffersExtensions.Write(_input, body);
                break;
            case RecordKind.InputEnd:
                _input?.Complete();
                _input = null;
                break;
        }
    }

    private void GrantInput()
    {
        if (_isInputFull)
        {
            return;
        }

        var taken = _input?.FlushAsync().AsTask();
        _isInputFull = taken is { IsCompleted: false };
        if (_isInputFull)
        {
            taken!.PipeTo(Self, success: _ => new InputTaken(), failure: _ => new InputTaken());
        }
        else
        {
            _link.Grant();
        }
    }

    private void CancelIfAsked()
    {
        if (_link.PeerIsEnding && !_isCancelled)
        {
            _isCancelled = true;
            if (_call is null)
            {
                Finish(new CallResult("", CallStatus.Cancelled) { Message = new Reason.Cancelled().Text });
            }
            else
            {
                supervisor.Tell(new CancelCall(_call.Id) { Only = Self });
            }
        }
    }

    private void Finish(CallResult result)
    {
        _hasResult = true;
        _owedAcknowledgements.Clear();
        Context.Parent.Tell(new PlaceFreed());
        _link.Write(RecordKind.Event, RecordCodec.Encode(EventRecord.From(result)));
        Flush();
        if (_link.Backlog > 0)
        {
            // As on one host, a subscriber that has stopped reading does not keep the call from ending.
            _link.End();
        }
    }

    private void Flush()
    {
        _link.Flush();
        while (_link.Backlog < Link.FrameSize && _owedAcknowledgements.TryDequeue(out var session))
        {
            session.Tell(Acknowledge.Instance);
        }

        if (!_hasResult || _link.Backlog > 0)
        {
            return;
        }

        // A command's input can still be on its way to the pipe.
        if (_call is Call)
        {
            _call = null;
            Context.Parent.Tell(new SessionIdle());
            Become(OnReceive);
        }
        else
        {
            Context.Stop(Self);
        }
    }

    private sealed record FlushNow : IDeadLetterSuppression;

    private sealed record InputTaken : IDeadLetterSuppression;
}
