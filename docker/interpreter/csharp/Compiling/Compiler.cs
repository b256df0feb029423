using System.Reflection;
using Hoosegow.Kernel.Showing;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Hoosegow.Kernel.Compiling;

/// <summary>
/// Compiles one notebook's cells. A cell is a script submission, which sees those before it. Scripts lack parts of the
/// language, so a cell that needs those is compiled as an ordinary program or library.
/// </summary>
internal sealed class Compiler
{
    private readonly Emitter _emitter = new();
    private readonly List<MetadataReference> _libraries = [];

    // A submission inherits the references of the one before it.
    private readonly List<MetadataReference> _notYetInherited = [.. Language.References];
    private CSharpCompilation? _previous;

    // Each submission keeps its instance here, for later ones. The first place is not used.
    private object?[] _submissions = new object?[2];

    public Compiled Compile(string name, string code)
    {
        var ordinary = Language.Parse(name, code, SourceCodeKind.Regular);
        var root = ordinary.GetCompilationUnitRoot();
        if (HasMain(root) || root.Members.OfType<BaseNamespaceDeclarationSyntax>().Any())
        {
            return CompileAlone(ordinary);
        }

        var submission = CompileSubmission(Language.Parse(name, ScriptDialect.From(root), SourceCodeKind.Script));
        if (submission is not Compiled.Refused refused)
        {
            return submission;
        }

        return CompileAlone(ordinary) switch
        {
            Compiled.Runnable alone => alone with { IsUnexpectedlyAlone = HasStatements(root) },
            Compiled.Refused fewer when IsNearerTheMark(fewer, refused) => fewer,
            _ => refused,
        };
    }

    /// <summary>Whether it has the script's own errors, without those that are only the dialect's.</summary>
    private static bool IsNearerTheMark(Compiled.Refused alone, Compiled.Refused script) =>
        alone.Errors.Select(error => error.Id).ToHashSet().IsProperSubsetOf(script.Errors.Select(error => error.Id));

    private static bool HasStatements(CompilationUnitSyntax root) => root.Members.OfType<GlobalStatementSyntax>().Any();

    private static bool HasMain(CompilationUnitSyntax root) =>
        !HasStatements(root)
        && root.DescendantNodes(node => node is not MethodDeclarationSyntax)
            .OfType<MethodDeclarationSyntax>()
            .Any(method => method.Identifier.Text == "Main" && method.Modifiers.Any(SyntaxKind.StaticKeyword));

    private Compiled CompileSubmission(SyntaxTree tree)
    {
        var className = Emitter.NewName();
        var options = Language.Options.WithScriptClassName(className).WithUsings(Language.ScriptUsings);
        var compilation = CSharpCompilation.CreateScriptCompilation(
            className,
            tree,
            _notYetInherited,
            options,
            _previous,
            returnType: typeof(object)
        );
        return _emitter.Emit(compilation, tree, emitted =>
        {
            Keep(emitted.Compilation);

            // A submission without code has no class.
            var start = emitted.Assembly?.GetType(className)?.GetMethod("<Factory>");
            return () => RunAsync(start?.CreateDelegate<Func<object?[], Task<object?>>>());
        });
    }

    /// <summary>Every submission that is kept makes later ones slower, so one that declares nothing is not.</summary>
    private void Keep(CSharpCompilation submission)
    {
        var hasUsings = submission.SyntaxTrees[0].GetCompilationUnitRoot().Usings.Any();
        var hasMembers = submission.ScriptClass!.GetMembers().Any(member => member.CanBeReferencedByName);
        if (hasUsings || hasMembers)
        {
            _previous = submission;
            _notYetInherited.Clear();
            Array.Resize(ref _submissions, _submissions.Length + 1);
        }
    }

    private async Task<Outcome> RunAsync(Func<object?[], Task<object?>>? submission)
    {
        var value = submission is null ? null : await submission(_submissions);
        return new Outcome { Value = value is null ? null : ValueText.Of(value) };
    }

    private Compiled CompileAlone(SyntaxTree tree)
    {
        var root = tree.GetCompilationUnitRoot();
        var isProgram = HasStatements(root) || HasMain(root);
        var compilation = CSharpCompilation.Create(
            Emitter.NewName(),
            [tree, Language.GlobalUsings],
            [.. Language.References, .. _libraries],
            isProgram ? Language.Options.WithOutputKind(OutputKind.ConsoleApplication) : Language.Options
        );
        return _emitter.Emit(compilation, tree, emitted =>
        {
            if (emitted.Assembly?.EntryPoint is { } main)
            {
                return () => RunAsync(main);
            }

            var library = MetadataReference.CreateFromImage(emitted.Image);
            _libraries.Add(library);
            _notYetInherited.Add(library);
            return () => Task.FromResult(new Outcome());
        });
    }

    /// <summary>The entry point of an async Main blocks until that has ended.</summary>
    private static Task<Outcome> RunAsync(MethodInfo main)
    {
        object?[] arguments = main.GetParameters().Length == 0 ? [] : [Globals.args];
        var returned = main.Invoke(obj: null, BindingFlags.DoNotWrapExceptions, binder: null, arguments, culture: null);
        return Task.FromResult(new Outcome { ExitCode = returned as int? });
    }
}
