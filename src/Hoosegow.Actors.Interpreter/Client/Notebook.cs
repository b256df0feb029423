using System.Runtime.CompilerServices;
using Hoosegow.Actors.Interpreter.Configuration;
using Hoosegow.Actors.Interpreter.Running;

namespace Hoosegow.Actors.Interpreter;

/// <summary>
/// Cells that share variables and files. They run one at a time, in order, in a container that no other code has
/// touched. If that has to be replaced the notebook goes on, and <see cref="CellResult.StateLost"/> says so.
/// </summary>
public sealed class Notebook : CodeRunner, IAsyncDisposable
{
    private readonly SemaphoreSlim _turn = new(1);
    private readonly NotebookState _state = new();
    private readonly LeaseHolder _holder;
    private int _cellsGiven;

    internal Notebook(WarmLeases leases, InterpreterSettings settings, TimeSpan idleTimeout)
        : base(settings) => _holder = new LeaseHolder(leases, idleTimeout);

    /// <inheritdoc/>
    public override async IAsyncEnumerable<CellEvent> StreamAsync(
        Cell cell,
        [EnumeratorCancellation] CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(cell);
        var run = CellCall.InNotebook(cell, Settings, Interlocked.Increment(ref _cellsGiven));
        var result = new CellResult(CallStatus.Rejected) { Message = "The notebook is closed." };
        await _turn.WaitAsync(cancellation).ConfigureAwait(false);
        try
        {
            var events = _holder.BeginCell()?.StreamAsync(run.Call, cancellation) ?? AsyncEnumerable.Empty<CallEvent>();
            await foreach (var happened in events.ConfigureAwait(false))
            {
                _state.OnEvent(happened);
                if (happened is CallResult ended)
                {
                    result = run.ResultOf(ended) with { StateLost = _state.TakeLoss() };
                }
                else if (run.Translate(happened) is { } translated)
                {
                    yield return translated;
                }
            }
        }
        finally
        {
            _holder.EndCell();
            _turn.Release();
        }

        // After the turn, so that whoever handles the result can run the next cell.
        yield return result;
    }

    /// <summary>Removes the container. A running cell is cancelled, and later ones are rejected.</summary>
    public ValueTask DisposeAsync() => _holder.CloseAsync();
}
