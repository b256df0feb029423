using Hoosegow.Inmate.Link;
using Hoosegow.Protocol.Values;
using Hoosegow.Protocol.Wire;
using Nerdbank.MessagePack;
using PolyType;

namespace Hoosegow.Inmate.Calls;

/// <summary>
/// One call's requests for host functions. It holds back those that the host would not take at once, and fails those
/// that are still open when the call ends.
/// </summary>
internal sealed class HostRequests(CallOptions? options, CallScope scope)
{
    private readonly SemaphoreSlim _places = new(options?.MaxConcurrentRequests ?? 0);
    private readonly CancellationTokenSource _ended = new();

    public IReadOnlyCollection<string> Names { get; } = options?.HostFunctions ?? [];

    /// <summary>The host's spelling of a name, which may differ in case and underscores. Null if it has none.</summary>
    public string? Find(string name) =>
        Names.Contains(name)
            ? name
            : Names.FirstOrDefault(given => PropertyNames.Fold(given) == PropertyNames.Fold(name));

    /// <param name="call">What to ask.</param>
    /// <param name="result">Null if the answer's value is not wanted.</param>
    public async Task<T> CallAsync<T>(HostCall call, ITypeShape? result) =>
        Read<T>(await AskAsync(call).ConfigureAwait(false), call, result);

    /// <summary>Needs no other thread to go on, so a full thread pool cannot hold it up.</summary>
    public T Call<T>(HostCall call, ITypeShape? result)
    {
        var (number, request) = Encode(call);
        try
        {
            _places.Wait(_ended.Token);
            var answer = Send(number, request);
            answer.Wait(_ended.Token);
            return Read<T>(answer.Result, call, result);
        }
        catch (OperationCanceledException)
        {
            throw GiveUp(number);
        }
    }

    /// <summary>What waited goes on on other threads, so that it cannot hold up the call's result.</summary>
    public void End() => _ = _ended.CancelAsync();

    private async Task<AnswerMessage> AskAsync(HostCall call)
    {
        var (number, request) = Encode(call);
        try
        {
            await _places.WaitAsync(_ended.Token).ConfigureAwait(false);
            return await Send(number, request).WaitAsync(_ended.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            throw GiveUp(number);
        }
    }

    private (long Number, ReadOnlyMemory<byte> Request) Encode(HostCall call)
    {
        if (call.Arguments.Length + call.NamedArguments.Count > RequestMessage.MaxArguments)
        {
            throw new ArgumentException($"A host function takes at most {RequestMessage.MaxArguments} arguments.");
        }

        var number = Answers.NextNumber();
        var asGiven = call with { Function = Find(call.Function) ?? throw NotGiven(call.Function) };
        return (number, asGiven.Encode(number));
    }

    private Task<AnswerMessage> Send(long number, ReadOnlyMemory<byte> request)
    {
        var answered = new TaskCompletionSource<AnswerMessage>(TaskCreationOptions.RunContinuationsAsynchronously);
        Answers.Expect(number, answer =>
        {
            _places.Release();
            answered.SetResult(answer);
        });
        scope.Send(request);
        return answered.Task;
    }

    private static T Read<T>(AnswerMessage answer, HostCall call, ITypeShape? result)
    {
        if (answer.Error is { } error)
        {
            throw new HostException(error);
        }

        try
        {
            return result is null ? default! : (T)ValueCodec.Decode(answer.Value, result)!;
        }
        catch (MessagePackSerializationException e) when (e.GetBaseException() is not OutOfMemoryException)
        {
            var cause = e.GetBaseException().Message;
            throw new HostException($"The answer of '{call.Function}' cannot be read as {typeof(T).Name}: {cause}");
        }
    }

    private static HostException GiveUp(long number)
    {
        Answers.Forget(number);
        return new HostException("The call ended before the host function answered.");
    }

    private HostException NotGiven(string name)
    {
        var given = Names.Count > 0 ? string.Join(", ", Names) : "none";
        return new HostException($"The call has no host function '{name}'. It has: {given}.");
    }
}
