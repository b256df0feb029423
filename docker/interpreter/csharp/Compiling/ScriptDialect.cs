using System.Text;
using Hoosegow.Kernel.Running;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace Hoosegow.Kernel.Compiling;

/// <summary>
/// Rewrites the two everyday things that a script refuses: <c>using var</c> at the top, and a static class of extension
/// methods. What it removes becomes spaces and what it adds has lines of its own, so errors keep their places.
/// </summary>
internal static class ScriptDialect
{
    private static readonly string Hooks = $"global::{typeof(CellHooks).FullName}";

    public static string From(CompilationUnitSyntax root)
    {
        var declarations = root
            .Members.OfType<GlobalStatementSyntax>()
            .Select(global => global.Statement)
            .OfType<LocalDeclarationStatementSyntax>()
            .Where(local => local.UsingKeyword.IsKind(SyntaxKind.UsingKeyword));
        var classes = root
            .Members.OfType<ClassDeclarationSyntax>()
            .Where(type => type.Modifiers.Any(SyntaxKind.StaticKeyword));
        var changes = declarations.SelectMany(DisposeAtEnd).Concat(classes.SelectMany(LiftExtensions));
        return root.SyntaxTree.GetText().WithChanges(changes.OrderBy(change => change.Span.Start)).ToString();
    }

    private static IEnumerable<TextChange> DisposeAtEnd(LocalDeclarationStatementSyntax local)
    {
        if (local.AwaitKeyword.IsKind(SyntaxKind.AwaitKeyword))
        {
            yield return Blank(local.AwaitKeyword);
        }

        yield return Blank(local.UsingKeyword);
        var calls = local.Declaration.Variables.Select(variable =>
            $"{Hooks}.{nameof(CellHooks.DisposeAtEnd)}({variable.Identifier});"
        );
        yield return InsertAfter(local, string.Concat(calls));
    }

    /// <summary>A script's extension methods must stand at its top, so each gets one there that calls it.</summary>
    private static IEnumerable<TextChange> LiftExtensions(ClassDeclarationSyntax type)
    {
        var lifted = new StringBuilder();
        foreach (var method in type.Members.OfType<MethodDeclarationSyntax>().Where(IsVisibleExtension))
        {
            yield return Blank(method.ParameterList.Parameters[0].Modifiers.First(IsThis));
            lifted.AppendLine(Forwarder(type, method));
        }

        if (lifted.Length > 0)
        {
            yield return InsertAfter(type, lifted.ToString());
        }
    }

    private static bool IsVisibleExtension(MethodDeclarationSyntax method) =>
        method.ParameterList.Parameters is [var first, ..]
        && first.Modifiers.Any(IsThis)
        && (method.Modifiers.Any(SyntaxKind.PublicKeyword) || method.Modifiers.Any(SyntaxKind.InternalKeyword));

    private static bool IsThis(SyntaxToken modifier) => modifier.IsKind(SyntaxKind.ThisKeyword);

    private static string Forwarder(ClassDeclarationSyntax type, MethodDeclarationSyntax method)
    {
        var name = $"{method.Identifier}{method.TypeParameterList}";
        var arguments = string.Join(", ", method.ParameterList.Parameters.Select(ArgumentFor));
        var signature = $"{method.ReturnType} {name}{method.ParameterList} {method.ConstraintClauses}";
        return $"[System.Diagnostics.StackTraceHidden] static {signature} => {type.Identifier}.{name}({arguments});";
    }

    private static string ArgumentFor(ParameterSyntax parameter)
    {
        var passing = parameter.Modifiers.Where(each => each.Kind() is SyntaxKind.RefKeyword or SyntaxKind.OutKeyword);
        return string.Join(' ', passing.Append(parameter.Identifier));
    }

    private static TextChange Blank(SyntaxToken token) => new(token.Span, new string(' ', token.Span.Length));

    /// <summary>The user's text goes on at the line and column where it was.</summary>
    private static TextChange InsertAfter(SyntaxNode node, string code)
    {
        var end = node.GetLocation().GetLineSpan().EndLinePosition;
        var text = $"\n#line {end.Line + 1}\n{code}\n#line {end.Line + 1}\n{new string(' ', end.Character)}";
        return new TextChange(new TextSpan(node.Span.End, length: 0), text);
    }
}
