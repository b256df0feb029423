namespace Hoosegow.Actors.Docker;

/// <summary>Reports on the caller's thread. <see cref="Progress{T}"/> posts, and so reorders.</summary>
internal sealed class Relay<T>(Action<T> report) : IProgress<T>
{
    public void Report(T value) => report(value);
}
