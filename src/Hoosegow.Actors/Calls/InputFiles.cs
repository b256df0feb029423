using Hoosegow.Actors.Basics;
using Hoosegow.Protocol.Wire;
using FileMap = System.Collections.Generic.IReadOnlyDictionary<string, System.ReadOnlyMemory<byte>>;

namespace Hoosegow.Actors.Calls;

/// <summary>Why a call's input files cannot be laid out in a container. Each answer is null if they can.</summary>
internal static class InputFiles
{
    public static string? Objection(FileMap files, IReadOnlySet<string> executables, FileBundle? bundle, ByteSize limit)
    {
        var count = files.Count + (bundle?.Files.Count ?? 0);
        var size = files.Sum(file => (long)file.Value.Length) + (bundle?.Size ?? 0);
        if (count > CallOptions.MaxFiles || size > limit.Bytes)
        {
            return $"The input files are over the limit for files: {CallOptions.MaxFiles} files and {limit}.";
        }

        var objection = ObjectionToNames(files, executables);
        return bundle is null ? objection : objection ?? bundle.Objection ?? ObjectionToSharing(files, bundle.Files);
    }

    public static string? ObjectionToNames(FileMap files, IReadOnlySet<string> executables)
    {
        if (FirstRefusal(files, name => FileNames.ProblemWithInput(name) ?? ClashOf(name, files)) is { } refusal)
        {
            return refusal;
        }

        return executables.FirstOrDefault(name => !files.ContainsKey(name)) is { } stray
            ? $"'{SafeText.Line(stray)}' is listed as executable, and is not among the input files."
            : null;
    }

    /// <summary>A call's own files and its bundle's lie in one folder.</summary>
    private static string? ObjectionToSharing(FileMap own, FileMap bundled)
    {
        if (own.Count == 0)
        {
            return null;
        }

        return FirstRefusal(own, name => bundled.ContainsKey(name) ? "the bundle has it too" : ClashOf(name, bundled))
            ?? FirstRefusal(bundled, name => ClashOf(name, own));
    }

    private static string? FirstRefusal(FileMap files, Func<string, string?> problemWith)
    {
        foreach (var name in files.Keys)
        {
            if (problemWith(name) is { } problem)
            {
                return $"The input file '{SafeText.Line(name)}' is refused: {problem}.";
            }
        }

        return null;
    }

    private static string? ClashOf(string name, FileMap others) =>
        FileNames.FoldersOf(name).FirstOrDefault(others.ContainsKey) is { } clash
            ? $"it needs a folder '{SafeText.Line(clash)}', and that is the name of another input file"
            : null;
}
