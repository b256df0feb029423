using System.Collections.ObjectModel;
using System.Security.Cryptography;
using Hoosegow.Actors.Calls;

namespace Hoosegow.Actors;

/// <summary>
/// Files that many commands need, such as a compiled program. They travel to each node and container once, and every
/// command gets a copy of its own. Make one bundle and use it again: two with the same files are sent separately.
/// </summary>
public sealed class FileBundle
{
    /// <summary>Copies the files now, so that changing them afterwards does not change the bundle.</summary>
    /// <param name="files">By relative names with forward slashes.</param>
    /// <param name="executableFiles">The names of those that can be run.</param>
    public FileBundle(
        IReadOnlyDictionary<string, ReadOnlyMemory<byte>> files,
        IEnumerable<string>? executableFiles = null
    )
        : this(RandomNumberGenerator.GetHexString(32, lowercase: true), CopyOf(files), executableFiles ?? []) { }

    /// <summary>For a bundle from another node, whose bytes nobody else holds.</summary>
    internal FileBundle(string id, Dictionary<string, ReadOnlyMemory<byte>> files, IEnumerable<string> executableFiles)
    {
        Id = id;
        Files = files.AsReadOnly();
        ExecutableFiles = new ReadOnlySet<string>(executableFiles.ToHashSet());
        Size = files.Sum(file => (long)file.Value.Length);
        Objection = InputFiles.ObjectionToNames(Files, ExecutableFiles);
    }

    /// <summary>What a command finds under <c>in/</c>.</summary>
    public IReadOnlyDictionary<string, ReadOnlyMemory<byte>> Files { get; }

    /// <summary>The names of those <see cref="Files"/> that can be run.</summary>
    public IReadOnlySet<string> ExecutableFiles { get; }

    /// <summary>Random, not a hash: a fast call then shows nobody that somebody else has used the same bytes.</summary>
    internal string Id { get; }

    internal long Size { get; }

    /// <summary>Why no call may have it. Found once, however many calls ask.</summary>
    internal string? Objection { get; }

    /// <summary>The output files of a call, of which those that it left executable stay so.</summary>
    public static FileBundle From(CallResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        return new FileBundle(result.Files, result.ExecutableFiles);
    }

    private static Dictionary<string, ReadOnlyMemory<byte>> CopyOf(
        IReadOnlyDictionary<string, ReadOnlyMemory<byte>> files
    )
    {
        ArgumentNullException.ThrowIfNull(files);
        return files.ToDictionary(file => file.Key, ReadOnlyMemory<byte> (file) => file.Value.ToArray());
    }
}
