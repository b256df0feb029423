using System.Reflection;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using Hoosegow.Actors;
using Hoosegow.Actors.Docker;

namespace Hoosegow.Cli.Doctor;

/// <summary>The doctor's report as JSON. Of options that can hold a secret, it gives only the names.</summary>
internal static class Ticket
{
    private static readonly JsonSerializerOptions Style = new()
    {
        WriteIndented = true,
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower) },
    };

    public static string Write(HoosegowOptions options, EngineFacts? engine, List<Finding> findings) =>
        JsonSerializer.Serialize(
            new
            {
                Ok = findings.TrueForAll(finding => finding.Verdict != Verdict.Fail),
                Host = Host(),
                Engine = engine is null ? null : Describe(engine),
                Options = Describe(options),
                Checks = findings,
            },
            Style
        );

    private static object Host() =>
        new
        {
            Hoosegow = typeof(Ticket)
                .Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()
                ?.InformationalVersion,
            System = RuntimeInformation.OSDescription,
            Architecture = RuntimeInformation.OSArchitecture.ToString().ToLowerInvariant(),
            Dotnet = Environment.Version.ToString(),
        };

    private static object Describe(EngineFacts engine) =>
        new
        {
            engine.Address,
            Product = engine.IsPodman ? "podman" : "docker",
            engine.Version,
            engine.ApiVersion,
            engine.Platform,
            engine.Kernel,
            engine.CgroupVersion,
            engine.StorageDriver,
            engine.SecurityOptions,
            engine.Runtimes,
            engine.DefaultRuntime,
            Disclaimed = engine.Disclaimed.Select(limit => limit.Name),
        };

    private static object Describe(HoosegowOptions options) =>
        new
        {
            options.Isolation,
            MemoryBytes = options.Limits.Memory.Bytes,
            options.Limits.Cpus,
            options.Limits.Pids,
            ScratchBytes = options.Limits.Scratch.Bytes,
            options.Container.User,
            options.Container.Network,
            options.Container.Runtime,
            HasSeccompProfile = options.Container.SeccompProfile is not null,
            Mounts = options.Container.Mounts.Select(mount => new { mount.Target, mount.Writable }),
            Variables = options.Container.Environment.Keys,
            CreateOptions = options.Container.CreateOptions.Select(field => field.Key),
            options.Engine.AcceptUnenforcedLimits,
        };
}
