using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;

namespace Hoosegow.Actors.Sessions;

/// <summary>
/// Runs a call's host functions for one attempt, on the node that has them, and decides what the inmate may learn.
/// </summary>
internal sealed class HostRunner(Requester requester)
{
    private const int MaxErrorLength = 16 * 1024;
    private const int MaxShownName = 100;

    private readonly CancellationTokenSource _ended = new();
    private int _failures;

    public bool HasEnded => _ended.IsCancellationRequested;

    /// <summary>Never fails. The function runs on the thread pool, so one that blocks holds up no actor.</summary>
    public Task<HostAnswer> AnswerAsync(HostRequest request) => Task.Run(() => RunAsync(request));

    /// <summary>Cancels the functions that still run. What they have registered runs on the thread pool too.</summary>
    public void End() => _ = _ended.CancelAsync();

    private async Task<HostAnswer> RunAsync(HostRequest request)
    {
        if ((requester.Call as Call)?.HostFunctions.GetValueOrDefault(request.Function) is not { } function)
        {
            var name = SafeText.Line(request.Function, MaxShownName);
            return HostAnswer.Failure($"The call has no host function '{name}'.");
        }

        try
        {
            _ended.Token.ThrowIfCancellationRequested();
            var value = await function.InvokeAsync(request, _ended.Token).ConfigureAwait(false);
            return new HostAnswer(PackedValue.From(value));
        }
        catch (HostFunctionException told)
        {
            return HostAnswer.Failure(told.Message[..Math.Min(told.Message.Length, MaxErrorLength)]);
        }
        catch (Exception hidden)
        {
            Report(request, hidden);
            return HostAnswer.Failure($"The host function '{request.Function}' failed.");
        }
    }

    /// <summary>Only the first, or an inmate could fill the log.</summary>
    private void Report(HostRequest request, Exception error)
    {
        var wasCancelled = HasEnded && error is OperationCanceledException;
        if (!wasCancelled && Interlocked.Increment(ref _failures) == 1)
        {
            requester.Telemetry?.HostFunctionFailed(request, error);
        }
    }
}
