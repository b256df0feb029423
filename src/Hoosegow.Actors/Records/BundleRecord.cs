using PolyType;

namespace Hoosegow.Actors.Records;

/// <summary>A <see cref="FileBundle"/> as data. See <see cref="RecordCodec"/> before changing it.</summary>
[GenerateShape]
internal sealed partial record BundleRecord
{
    public Dictionary<string, ReadOnlyMemory<byte>>? Files { get; set; }

    public string[]? ExecutableFiles { get; set; }

    public static BundleRecord From(FileBundle bundle) =>
        new() { Files = bundle.Files.ToDictionary(), ExecutableFiles = [.. bundle.ExecutableFiles] };

    public FileBundle ToBundle(string id) => new(id, Files ?? [], ExecutableFiles ?? []);
}
