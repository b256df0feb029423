namespace Hoosegow.Actors;

/// <summary>Published on the actor system's event stream. Subscribe to this type to get every kind.</summary>
/// <param name="Sandbox">The name of the sandbox, which is also its supervisor's.</param>
public abstract record SandboxEvent(string Sandbox);

/// <summary>A container was created and has not started yet.</summary>
/// <param name="Sandbox">The name of the sandbox.</param>
/// <param name="ContainerId">The engine's id of the container.</param>
public sealed record ContainerCreated(string Sandbox, string ContainerId) : SandboxEvent(Sandbox);

/// <summary>A container's first process is running.</summary>
/// <param name="Sandbox">The name of the sandbox.</param>
/// <param name="ContainerId">The engine's id of the container.</param>
public sealed record ContainerStarted(string Sandbox, string ContainerId) : SandboxEvent(Sandbox);

/// <summary>A container was removed. If the engine was down, it is removed once the engine is back.</summary>
/// <param name="Sandbox">The name of the sandbox.</param>
/// <param name="ContainerId">The engine's id of the container.</param>
public sealed record ContainerStopped(string Sandbox, string ContainerId) : SandboxEvent(Sandbox);

/// <summary>One line of progress from a publish, a build or a pull.</summary>
/// <param name="Sandbox">The name of the sandbox.</param>
/// <param name="Text">The line, safe to print.</param>
/// <param name="IsNotice">True for the few lines that are worth showing even where progress is not.</param>
public sealed record ImageProgressed(string Sandbox, string Text, bool IsNotice) : SandboxEvent(Sandbox);
