using Akka.Actor;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Containers;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Sessions;

/// <summary>
/// Takes one attempt's requests for host functions, within their limits, and writes the answers to the container, one
/// at a time. A request is open until its answer's turn comes, so an inmate that does not read cannot pile them up.
/// </summary>
internal sealed class HostDesk(ContainerLent lent, Requester requester, LimitOptions limits, IActorRef session)
{
    private readonly HostRunner _runner = new(requester);
    private readonly Queue<AnswerMessage> _unwritten = new();
    private Task _lastWrite = Task.CompletedTask;
    private int _taken;
    private int _open;

    /// <summary>The next call must not be written into the middle of an answer.</summary>
    public bool IsWriting { get; private set; }

    /// <summary>The first answer waits for this write, which is the call's own.</summary>
    public void WriteAfter(Task sending) => _lastWrite = sending;

    /// <summary>Asks for <see cref="Answered"/>. Returns the breach instead, if the request is one.</summary>
    public CallResult? Take(RequestMessage message)
    {
        if (BreachBy(message) is { } breach)
        {
            return breach;
        }

        _taken++;
        _open++;
        if (!_runner.HasEnded)
        {
            _runner
                .AnswerAsync(ToRequest(message))
                .PipeTo(session, success: answer => new Answered(lent.Round, ToMessage(message, answer)));
        }

        return null;
    }

    public void OnAnswered(Answered answered)
    {
        _unwritten.Enqueue(answered.Answer);
        WriteWhatWaits();
    }

    public void OnWritten()
    {
        IsWriting = false;
        WriteWhatWaits();
    }

    /// <summary>Cancels the functions. No other starts, and no further answer is written.</summary>
    public void End() => _runner.End();

    private CallResult? BreachBy(RequestMessage message)
    {
        if (message.Size > limits.Result.Bytes + (16 * CallLimits.Framing))
        {
            return Breach(
                CallStatus.OutputLimit,
                $"The inmate sent {message.Size} bytes to a host function, and the limit is {limits.Result}."
            );
        }

        if (_taken >= limits.HostRequests)
        {
            return Breach(
                CallStatus.OutputLimit,
                $"The inmate passed the limit of {limits.HostRequests} requests for host functions."
            );
        }

        if (_open >= limits.ConcurrentHostRequests)
        {
            return Breach(
                CallStatus.ProtocolError,
                $"The inmate had more than {limits.ConcurrentHostRequests} requests for host functions open at once."
            );
        }

        return null;
    }

    private CallResult Breach(CallStatus status, string message) => CallResult.Failed(requester.Call, status, message);

    private HostRequest ToRequest(RequestMessage message) =>
        new(
            requester.Call.Id,
            message.Function,
            Array.ConvertAll(message.Arguments, bytes => new PackedValue(bytes)),
            message.NamedArguments.ToDictionary(named => named.Key, named => new PackedValue(named.Value))
        );

    private AnswerMessage ToMessage(RequestMessage request, HostAnswer answer)
    {
        if (CallLimits.ObjectionToAnswer(answer.Value, limits) is { } objection)
        {
            answer = HostAnswer.Failure($"The answer of '{request.Function}' {objection}.");
        }

        return new AnswerMessage(request.Number, answer.Error, answer.Value.Bytes);
    }

    /// <summary>Asks for <see cref="Written"/> if a write has to wait.</summary>
    private void WriteWhatWaits()
    {
        while (!IsWriting && !_runner.HasEnded && _unwritten.TryDequeue(out var answer))
        {
            _open--;
            _lastWrite = WriteAsync(answer, after: _lastWrite);
            if (!_lastWrite.IsCompleted)
            {
                IsWriting = true;
                _lastWrite.PipeTo(session, success: () => new Written(lent.Round));
            }
        }
    }

    private async Task WriteAsync(AnswerMessage answer, Task after)
    {
        await after.ConfigureAwait(false);
        await lent.Container.WriteAsync(answer.Encode()).ConfigureAwait(false);
    }

    public sealed record Answered(int Round, AnswerMessage Answer) : IRoundMessage;

    public sealed record Written(int Round) : IRoundMessage;
}
