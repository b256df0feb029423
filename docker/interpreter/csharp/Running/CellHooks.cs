using System.Diagnostics.CodeAnalysis;

namespace Hoosegow.Kernel.Running;

/// <summary>What the compiler makes a cell call in place of what it wrote.</summary>
public static class CellHooks
{
    /// <summary>For <see cref="Environment.Exit"/>.</summary>
    [DoesNotReturn]
    public static void Exit(int exitCode)
    {
        CellRun.Latest?.Exit(exitCode);
        while (true)
        {
            try
            {
                Thread.Sleep(Timeout.Infinite);
            }
            catch (ThreadInterruptedException)
            {
                // The run wakes this thread in order to abort it.
            }
        }
    }

    /// <summary>For a using declaration at the top of a cell.</summary>
    public static void DisposeAtEnd(object? resource) => CellRun.Latest?.DisposeAtEnd(resource);
}
