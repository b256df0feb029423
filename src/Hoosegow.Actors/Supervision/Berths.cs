using System.Text.Json.Nodes;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Supervision;

/// <summary>Chooses each call's <see cref="Berth"/>, from the options and what is known of the image so far.</summary>
internal sealed class Berths(HoosegowOptions options)
{
    private readonly bool _namesEntryPoint = options.Container.CreateOptions.Any(IsEntryPoint);
    private bool _promisesRunner;
    private string? _whyNoWarden;

    /// <summary>The kind of container that runs the image's own entry point, and takes methods.</summary>
    public ContainerSpec Inmates { get; } = new(options.Isolation, options.Limits.Memory);

    /// <summary>False for an image such as busybox, and for one whose inmate does not advertise itself.</summary>
    public bool ExpectsInmate => _promisesRunner || _namesEntryPoint;

    public void OnPrepared(InmateImage image)
    {
        _promisesRunner = image.PromisesReady;
        _whyNoWarden = null;
    }

    /// <summary>The engine cannot add a warden to the image.</summary>
    public void OnNoWarden(string why) => _whyNoWarden = why;

    public Berth For(SandboxCall call, CallLimits limits)
    {
        if (call is CommandCall command)
        {
            return ForCommand(command, limits);
        }

        if (call.Lease is not null)
        {
            return new Berth.Own(LeaseSpec(limits));
        }

        return limits.HasLessMemory
            ? new Berth.Own(new ContainerSpec(Isolation.Container, limits.Memory))
            : new Berth.Pooled(Inmates);
    }

    private Berth ForCommand(CommandCall command, CallLimits limits)
    {
        if (command.Tty)
        {
            return WithoutWarden(command, limits, "A command with a terminal runs without one.");
        }

        // The inmate's own warden runs the command, so that it shares the files of the lease's methods.
        if (command.Lease is not null && ExpectsInmate)
        {
            return new Berth.Own(LeaseSpec(limits));
        }

        if (_whyNoWarden is { } why)
        {
            return WithoutWarden(command, limits, why);
        }

        if (command.Lease is not null)
        {
            return new Berth.Own(LeaseSpec(limits) with { IsBareWarden = true });
        }

        var kind = new ContainerSpec(command.Isolation, limits.Memory) { IsBareWarden = true };
        if (command.Isolation == Isolation.Container)
        {
            return limits.HasLessMemory ? new Berth.Own(kind) : new Berth.Pooled(kind);
        }

        return options.Container.Mounts.FirstOrDefault(mount => mount.Writable) is { } writable
            ? new Berth.Refused($"'{writable.Target}' is writable, and isolation 'process' could not wipe it.")
            : new Berth.Pooled(kind);
    }

    /// <summary>The command is itself the container's first process.</summary>
    private static Berth WithoutWarden(CommandCall command, CallLimits limits, string why)
    {
        var feature = command.WardenFeature ?? (limits.CpuTime is null ? null : "the sandbox's CPU time limit");
        return feature is null
            ? new Berth.Own(new ContainerSpec(Isolation.Container, limits.Memory, command.Command, command.Tty))
            : new Berth.Refused($"The command has {feature}, which needs a warden. {why}");
    }

    private static ContainerSpec LeaseSpec(CallLimits limits) => new(Isolation.Shared, limits.Memory, IsLeased: true);

    private static bool IsEntryPoint(KeyValuePair<string, JsonNode?> field) =>
        field.Key.ToUpperInvariant() is "ENTRYPOINT" or "CMD";
}
