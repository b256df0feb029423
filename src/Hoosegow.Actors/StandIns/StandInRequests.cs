using System.Collections.Concurrent;
using Hoosegow.Protocol.Values;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.StandIns;

/// <summary>One call's requests for host functions, made as a runner makes them.</summary>
internal sealed class StandInRequests(StandInContainer container, CallOptions options)
{
    // For all calls together, so that a late answer finds nobody waiting.
    private static long _lastNumber;

    private readonly ConcurrentDictionary<long, TaskCompletionSource<AnswerMessage>> _open = new();
    private readonly SemaphoreSlim _places = new(options.MaxConcurrentRequests);
    private readonly CancellationTokenSource _ended = new();

    public async Task<PackedValue> AskAsync(string name, object?[] arguments)
    {
        var function = Find(name) ?? throw new HostFunctionException($"The call has no host function '{name}'.");
        var number = Interlocked.Increment(ref _lastNumber);
        var answered = new TaskCompletionSource<AnswerMessage>(TaskCreationOptions.RunContinuationsAsynchronously);
        await _places.WaitAsync(_ended.Token).ConfigureAwait(false);
        _open[number] = answered;

        object[] request = [number, function, arguments, new Dictionary<string, int>()];
        await container.SayAsync("host", request).ConfigureAwait(false);
        var answer = await answered.Task.WaitAsync(_ended.Token).ConfigureAwait(false);
        return answer.Error is { } error ? throw new HostFunctionException(error) : new PackedValue(answer.Value);
    }

    public void Take(AnswerMessage answer)
    {
        if (_open.TryRemove(answer.Number, out var answered))
        {
            _places.Release();
            answered.SetResult(answer);
        }
    }

    public void End() => _ = _ended.CancelAsync();

    private string? Find(string name) =>
        options.HostFunctions.FirstOrDefault(given => given == name)
        ?? options.HostFunctions.FirstOrDefault(given => PropertyNames.Fold(given) == PropertyNames.Fold(name));
}
