namespace Hoosegow.Actors.Engines;

/// <summary>One container. Only <see cref="StartAsync"/> and <see cref="WaitForExitAsync"/> can fail.</summary>
internal interface IContainer
{
    string Id { get; }

    /// <summary>Cancelled when removal begins.</summary>
    CancellationToken Removed { get; }

    Task StartAsync();

    /// <summary>
    /// One read at a time. A chunk's bytes are valid until the next read. A broken stream reads as its end.
    /// </summary>
    Task<Chunk> ReadAsync();

    /// <summary>False if the container no longer takes input.</summary>
    Task<bool> WriteAsync(ReadOnlyMemory<byte> data);

    void CloseInput();

    Task KillAsync();

    /// <summary>For after the end of the stream.</summary>
    Task<ContainerExit> WaitForExitAsync();

    /// <summary>Usage since the container started, if the engine tells.</summary>
    Task<ResourceUsage?> MeasureAsync();

    /// <summary>Closes the streams, kills and removes. It may be called more than once, and during the start.</summary>
    Task RemoveAsync();
}

internal readonly record struct Chunk(ReadOnlyMemory<byte> Data, bool IsStderr = false)
{
    public bool IsEnd => Data.IsEmpty;
}

/// <param name="Code">128 plus the signal, if one ended it.</param>
/// <param name="OutOfMemory">Null where the engine cannot be trusted to know.</param>
/// <param name="WasRemoved">Whether someone else removed the container.</param>
internal sealed record ContainerExit(int Code, bool? OutOfMemory, bool WasRemoved = false);
