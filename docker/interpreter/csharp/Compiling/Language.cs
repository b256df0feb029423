using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Hoosegow.Kernel.Compiling;

/// <summary>The C# that cells are written in: that of a new console project.</summary>
internal static class Language
{
    private static readonly string[] Namespaces =
    [
        "System",
        "System.Collections.Generic",
        "System.IO",
        "System.Linq",
        "System.Net.Http",
        "System.Threading",
        "System.Threading.Tasks",
    ];

    private static readonly string GlobalsName = typeof(Globals).FullName!;

    public static string[] ScriptUsings { get; } = [.. Namespaces, GlobalsName];

    public static SyntaxTree GlobalUsings { get; } =
        Parse(
            "usings",
            string.Concat(Namespaces.Append($"static {GlobalsName}").Select(name => $"global using {name};")),
            SourceCodeKind.Regular
        );

    public static CSharpCompilationOptions Options { get; } =
        new(
            OutputKind.DynamicallyLinkedLibrary,
            optimizationLevel: OptimizationLevel.Release,
            allowUnsafe: true,
            concurrentBuild: false,
            warningLevel: 0,
            nullableContextOptions: NullableContextOptions.Annotations
        );

    /// <summary>The runtime and the packages beside the kernel. The files are mapped, not read.</summary>
    public static MetadataReference[] References { get; } =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
            .Distinct()
            .Select(path => AssemblyMetadata.CreateFromFile(path).GetReference()),
    ];

    public static SyntaxTree Parse(string name, string code, SourceCodeKind kind) =>
        CSharpSyntaxTree.ParseText(
            code,
            new CSharpParseOptions(LanguageVersion.Latest, DocumentationMode.None, kind),
            path: name,
            Encoding.UTF8
        );
}
