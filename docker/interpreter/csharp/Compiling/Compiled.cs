using Microsoft.CodeAnalysis;

namespace Hoosegow.Kernel.Compiling;

internal abstract record Compiled
{
    /// <param name="StartAsync">Runs the cell, and gives its value or its exit code.</param>
    /// <param name="IsUnexpectedlyAlone">It looks like any cell, but shares no state with the others.</param>
    public sealed record Runnable(Func<Task<Outcome>> StartAsync, bool IsUnexpectedlyAlone = false) : Compiled;

    public sealed record Refused(Diagnostic[] Errors) : Compiled;
}
