using Hoosegow.Actors.Interpreter.Agents;
using Microsoft.Extensions.AI;

namespace Hoosegow.Actors.Interpreter;

/// <summary>Makes tools for Microsoft.Extensions.AI, and for the frameworks that are built on it.</summary>
public static class CodeToolExtensions
{
    /// <summary>
    /// A tool with one parameter, <c>code</c>. A notebook's tool keeps state between calls, so give each conversation
    /// its own. An interpreter's tool keeps none. The result is a string, or with pictures a list of
    /// <see cref="AIContent"/>.
    /// </summary>
    /// <exception cref="ArgumentException">A host function needs approval, or has the name of another.</exception>
    public static AIFunction AsAIFunction(this CodeRunner runner, CodeToolOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(runner);
        return new CodeTool(runner, options ?? new CodeToolOptions());
    }
}
