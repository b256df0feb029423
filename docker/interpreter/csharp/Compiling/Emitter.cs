using System.Reflection;
using System.Runtime.Loader;
using Hoosegow.Kernel.Running;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Emit;

namespace Hoosegow.Kernel.Compiling;

/// <param name="Compilation">What was emitted in the end.</param>
/// <param name="Image">The assembly's bytes.</param>
/// <param name="Assembly">Null for a cell without code.</param>
internal sealed record Emitted(CSharpCompilation Compilation, byte[] Image, Assembly? Assembly);

/// <summary>Turns compilations into loaded assemblies, which find each other by name.</summary>
internal sealed class Emitter
{
    private static readonly EmitOptions WithLines = new(debugInformationFormat: DebugInformationFormat.PortablePdb);
    private static readonly string ExitStandIn = $"global::{typeof(CellHooks).FullName}.{nameof(CellHooks.Exit)}";
    private static int _namesGiven;

    private readonly AssemblyLoadContext _context = new("cells");

    public static string NewName() => $"Cell#{++_namesGiven}";

    /// <param name="compilation">What to emit.</param>
    /// <param name="cell">The tree in it that the user wrote.</param>
    /// <param name="prepare">Makes the function that runs the cell.</param>
    public Compiled Emit(CSharpCompilation compilation, SyntaxTree cell, Func<Emitted, Func<Task<Outcome>>> prepare)
    {
        compilation = WithoutExit(compilation, cell);
        using var image = new MemoryStream();
        using var lines = new MemoryStream();
        var result = compilation.Emit(image, lines, options: WithLines);
        if (result.Diagnostics.Where(IsError).ToArray() is [_, ..] errors)
        {
            return new Compiled.Refused(errors);
        }

        image.Position = 0;
        lines.Position = 0;
        var assembly = result.Success ? _context.LoadFromStream(image, lines) : null;
        return new Compiled.Runnable(prepare(new Emitted(compilation, image.ToArray(), assembly)));
    }

    private static bool IsError(Diagnostic diagnostic) => diagnostic.Severity == DiagnosticSeverity.Error;

    /// <summary>Environment.Exit would end the notebook's process, so it becomes a call that ends the cell.</summary>
    private static CSharpCompilation WithoutExit(CSharpCompilation compilation, SyntaxTree cell)
    {
        var root = cell.GetRoot();
        var candidates = root.DescendantNodes()
            .OfType<InvocationExpressionSyntax>()
            .Select(call => call.Expression)
            .Where(callee => callee.GetLastToken().Text == nameof(Environment.Exit))
            .ToList();

        // Errors are reported for the text as it was written.
        if (candidates.Count == 0 || compilation.GetDiagnostics().Any(IsError))
        {
            return compilation;
        }

        var model = compilation.GetSemanticModel(cell);
        var exits = candidates.Where(callee =>
            model.GetSymbolInfo(callee).Symbol?.ContainingType?.ToDisplayString() == typeof(Environment).FullName
        );
        var changed = root.ReplaceNodes(exits, (exit, _) =>
            SyntaxFactory.ParseExpression(ExitStandIn).WithTriviaFrom(exit)
        );
        return compilation.ReplaceSyntaxTree(
            cell,
            Language.Parse(cell.FilePath, changed.ToFullString(), cell.Options.Kind)
        );
    }
}
