using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>What building an inmate needs from an engine.</summary>
internal interface IImageStore
{
    /// <summary>Marks an image whose runner says "ready".</summary>
    const string ProtocolLabel = "hoosegow.protocol";

    Task<InmateImage?> FindAsync(string name);

    Task PullAsync(string name);

    /// <param name="name">The tag to give it.</param>
    /// <param name="context">A tar archive with a Dockerfile at its root.</param>
    /// <param name="usersOwn">That Dockerfile, unless it is one of ours.</param>
    Task BuildAsync(string name, Stream context, Dockerfile? usersOwn);
}
