using System.Runtime;

namespace Hoosegow.Kernel.Running;

/// <summary>
/// Where one cell's code runs, before and after each await. It uses the thread pool, so a cell can block on a task as
/// a console program can.
/// </summary>
internal sealed class AbortableContext : SynchronizationContext
{
    private static readonly TimeSpan BetweenWakings = TimeSpan.FromMilliseconds(20);

    private readonly CancellationTokenSource _aborted = new();
    private readonly HashSet<Thread> _running = [];

    public override SynchronizationContext CreateCopy() => this;

    public override void Post(SendOrPostCallback d, object? state) =>
        ThreadPool.QueueUserWorkItem(_ => Run(() => d(state)));

    public void Run(Action work)
    {
        lock (_running)
        {
            if (_aborted.IsCancellationRequested)
            {
                return;
            }

            _running.Add(Thread.CurrentThread);
        }

        SetSynchronizationContext(this);
        try
        {
            // An abort can leave the cell's objects half changed. The alternative is to lose them all.
#pragma warning disable SYSLIB0046
            ControlledExecution.Run(work, _aborted.Token);
#pragma warning restore SYSLIB0046
        }
        catch (Exception) when (_aborted.IsCancellationRequested)
        {
            // The abort, or what it made the cell throw.
        }
        finally
        {
            SetSynchronizationContext(syncContext: null);
            Leave();
        }
    }

    /// <summary>Aborts what runs and waits until it has ended. What awaits never goes on.</summary>
    public void Abort()
    {
        // An abort blocks until it has landed, and does not land in a thread that sleeps or waits.
        var aborting = new Thread(_aborted.Cancel) { IsBackground = true };
        aborting.Start();
        do
        {
            Thread.Sleep(BetweenWakings);
        } while (WakeThoseThatRun() || aborting.IsAlive);
    }

    /// <summary>False if there are none.</summary>
    private bool WakeThoseThatRun()
    {
        lock (_running)
        {
            foreach (var thread in _running.Where(each => each.ThreadState.HasFlag(ThreadState.WaitSleepJoin)))
            {
                thread.Interrupt();
            }

            return _running.Count > 0;
        }
    }

    /// <summary>A waking that came too late must not hit the pool's next work, so it is taken here.</summary>
    private void Leave()
    {
        try
        {
            lock (_running)
            {
                _running.Remove(Thread.CurrentThread);
            }

            if (_aborted.IsCancellationRequested)
            {
                Thread.Sleep(1);
            }
        }
        catch (ThreadInterruptedException)
        {
            Leave();
        }
    }
}
