namespace Hoosegow.Actors.Engines;

/// <param name="Name">For people.</param>
/// <param name="Id">What containers are created from, so that a moved tag cannot change a sandbox.</param>
/// <param name="PromisesReady">Whether its label says that its runner speaks the extended protocol.</param>
/// <param name="Volumes">The paths that the image declares as volumes.</param>
internal sealed record InmateImage(string Name, string Id, bool PromisesReady, IReadOnlyList<string> Volumes)
{
    /// <summary>The names of the environment variables that the image sets.</summary>
    public IReadOnlyList<string> Variables { get; init; } = [];

    /// <summary>Which build of the warden its label says that it holds, if any.</summary>
    public string? Warden { get; init; }

    /// <summary>Whether an image that is built on it would run instructions of this one's.</summary>
    public bool HasBuildTriggers { get; init; }
}
