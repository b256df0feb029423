using Microsoft.Extensions.AI;

namespace Hoosegow.Actors.Interpreter;

/// <summary>How an interpreter or a notebook appears to a model.</summary>
public sealed class CodeToolOptions
{
    /// <summary>The tool's name. The default is <c>run_python</c> or <c>run_csharp</c>.</summary>
    public string? Name { get; set; }

    /// <summary>
    /// For a tool that many conversations share: finds the notebook of the one that is calling, which must be of the
    /// same interpreter.
    /// </summary>
    public Func<AIFunctionArguments, Notebook>? NotebookOf { get; set; }

    /// <summary>Your own tools, which the generated code can then call. The description lists them.</summary>
    public IList<AIFunction> HostFunctions { get; } = [];

    /// <summary>Each of output, errors and the value is cut in the middle if it is longer than this.</summary>
    public int MaxTextLength { get; set; } = 8000;

    /// <summary>Gets each result whole, with its files, before the model is told of it.</summary>
    public Action<CellResult>? OnResult { get; set; }
}
