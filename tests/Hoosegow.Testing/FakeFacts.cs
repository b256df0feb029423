using Docker.DotNet.Models;
using Hoosegow.Actors.Docker;

namespace Hoosegow.Testing;

/// <summary>What an engine might say about itself, for making requests without asking one.</summary>
internal static class FakeFacts
{
    public static EngineFacts Docker(string seccompProfile = "builtin") =>
        EngineFacts.From(
            new DockerEndpoint(new Uri("unix:///engine.sock"), Certificates: null),
            new SystemInfoResponse { SecurityOptions = [$"name=seccomp,profile={seccompProfile}"] },
            new VersionResponse { Os = "linux", Arch = "amd64" }
        );
}
