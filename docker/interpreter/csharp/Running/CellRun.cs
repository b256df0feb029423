using System.Diagnostics;
using Hoosegow.Kernel.Showing;

namespace Hoosegow.Kernel.Running;

/// <summary>
/// Runs one cell on a thread of its own until it ends, exits or meets its time limit. If it then cannot be stopped,
/// this never returns, and the host kills the container.
/// </summary>
/// <param name="seconds">The limit, which counts from now.</param>
internal sealed class CellRun(double? seconds)
{
    private const int StackBytes = 16 << 20;

    private readonly long _began = Stopwatch.GetTimestamp();
    private readonly AbortableContext _context = new();
    private readonly TaskCompletionSource<Outcome> _ended = new();
    private readonly TaskCompletionSource<int> _exited = new();
    private readonly Stack<object?> _resources = [];

    public static CellRun? Latest { get; private set; }

    private static int BusyPoolThreads
    {
        get
        {
            ThreadPool.GetMaxThreads(out var most, out _);
            ThreadPool.GetAvailableThreads(out var available, out _);
            return most - available;
        }
    }

    private int MillisecondsLeft =>
        seconds is { } limit
            ? (int)Math.Clamp(Math.Ceiling(1000 * limit - Stopwatch.GetElapsedTime(_began).TotalMilliseconds), 0, 2e9)
            : Timeout.Infinite;

    public void Exit(int code) => _exited.TrySetResult(code);

    public void DisposeAtEnd(object? resource) => _resources.Push(resource);

    public Outcome Run(Func<Task<Outcome>> cell, string name, bool isSingleRun)
    {
        Latest = this;
        var busyBefore = BusyPoolThreads;
        var thread = new Thread(() => _context.Run(() => _ = FollowAsync(cell, name)), StackBytes);
        thread.IsBackground = true;
        if (isSingleRun)
        {
            thread.Start();
        }
        else
        {
            // Outside the call's context, where the runner lets a task go on printing during later cells.
            thread.UnsafeStart();
        }

        Task.WaitAny([_ended.Task, _exited.Task], MillisecondsLeft);
        if (_exited.Task.IsCompleted)
        {
            _context.Abort();
            return new Outcome { ExitCode = _exited.Task.Result };
        }

        return _ended.Task.IsCompleted ? _ended.Task.Result : Interrupt(busyBefore);
    }

    private Outcome Interrupt(int busyBefore)
    {
        _context.Abort();

        // Work that the cell gave to the pool is out of reach, and would go on beside every later cell.
        while (BusyPoolThreads > busyBefore)
        {
            Thread.Sleep(5);
        }

        return new Outcome { WasInterrupted = true };
    }

    private async Task FollowAsync(Func<Task<Outcome>> cell, string name)
    {
        try
        {
            _ended.SetResult(await RunAndDisposeAsync(cell));
        }
        catch (Exception error)
        {
            _ended.TrySetResult(new Outcome { Error = Failures.Of(error, name) });
        }
    }

    private async Task<Outcome> RunAndDisposeAsync(Func<Task<Outcome>> cell)
    {
        try
        {
            return await cell();
        }
        finally
        {
            while (_resources.TryPop(out var resource))
            {
                await DisposeAsync(resource);
            }
        }
    }

    private static ValueTask DisposeAsync(object? resource)
    {
        if (resource is IAsyncDisposable asynchronous)
        {
            return asynchronous.DisposeAsync();
        }

        (resource as IDisposable)?.Dispose();
        return ValueTask.CompletedTask;
    }
}
