using System.Globalization;
using System.Security.Cryptography;
using Hoosegow.Actors;
using Hoosegow.Actors.Docker;

namespace Hoosegow.Cli.Doctor;

/// <summary>
/// Tries each protection from inside a container. Every script stops by itself, and harms nothing if its limit turns
/// out not to hold.
/// </summary>
internal sealed class ShellProbes(
    Sandbox sandbox,
    HoosegowOptions options,
    EngineFacts engine,
    CancellationToken cancellation
)
{
    public const string StartAdvice =
        "Do what the message says. If it names no cause, run the doctor without your options to see whether one of "
        + "them is at fault, and read the engine's log. A runtime such as gVisor needs more memory and pids to start.";

    private const string LimitAdvice =
        "Look for it in container.create-options. If it is not there, the engine or container.runtime ignores it: "
        + "mend that before you run untrusted code here.";

    // A probe goes past its limit, so a large one is lowered first.
    private const int MostMebibytes = 128;
    private const int MostPids = 256;
    private const int Excess = 32;

    private static readonly TimeSpan LeastPatience = TimeSpan.FromSeconds(30);

    private long Mebibytes => Math.Min(options.Limits.Memory.Bytes >> 20, MostMebibytes);

    private int Pids => Math.Min(options.Limits.Pids, MostPids);

    /// <summary>A check gets the usual time limit, or the user's if that is longer, as on a slow machine.</summary>
    public static TimeSpan PatienceFor(LimitOptions limits) =>
        limits.Timeout > LeastPatience ? limits.Timeout.Value : LeastPatience;

    /// <summary>Sets the limits that the probes expect.</summary>
    public static void Limit(LimitOptions limits)
    {
        limits.Memory = Math.Min(limits.Memory.Bytes, ByteSize.FromMebibytes(MostMebibytes).Bytes);
        limits.Pids = Math.Min(limits.Pids, MostPids);
        limits.Scratch = ByteSize.FromMebibytes(1);
        limits.Timeout = PatienceFor(limits);
        limits.Arguments = ByteSize.FromMebibytes(1);
        limits.Output = ByteSize.FromMebibytes(1);
    }

    /// <summary>The sandbox refuses a first container that lacks anything that it asked for.</summary>
    public async Task<Finding> StartAsync()
    {
        var result = await ShellAsync("true");
        return result.Status == CallStatus.Returned
            ? Finding.Ok("start", "a container starts, with the runtime, user and protections that were asked for")
            : Finding.Fail("start", result.Message, StartAdvice);
    }

    public async IAsyncEnumerable<Finding> RunAsync()
    {
        yield return await StdinAsync();
        yield return await MemoryAsync();
        yield return await PidsAsync();
        yield return await NetworkAsync();
        yield return await ReadOnlyAsync();
        yield return await ScratchAsync();

        var status = await ShellAsync(
            """
            read -r linux version release rest </proc/version
            printf 'Kernel:\t%s\n' "$release"
            cat /proc/self/status
            """
        );
        yield return Privileges(status);
        yield return Seccomp(status);
        if (options.Container.Mounts.Count > 0)
        {
            yield return await MountsAsync();
        }
    }

    private async Task<Finding> StdinAsync()
    {
        // Cat ends only when its input does, and its last output comes after that.
        var sent = RandomNumberGenerator.GetBytes(256 * 1024);
        var call = new CommandCall("cat") { Input = sent };
        var result = await sandbox.CallAsync(call, cancellation);
        return Judge(
            new Claim("stdin", "256 KiB reach a container and come back unchanged"),
            result,
            result.Status == CallStatus.Returned && result.Stdout.Span.SequenceEqual(sent),
            "A proxy in front of the engine must tunnel upgraded connections. Try 'echo x | docker run -i IMAGE cat'."
        );
    }

    private async Task<Finding> MemoryAsync()
    {
        var wanted = Mebibytes + Excess;
        var result = await ShellAsync(
            $$"""
            block=x; i=0; while [ $i -lt 20 ]; do block=$block$block; i=$((i+1)); done
            i=0; while [ $i -lt {{wanted}} ]; do eval "kept$i=\$block"; i=$((i+1)); echo $i; done
            """
        );
        var held = LastCount(result);
        var wasKilled = result.Status is CallStatus.OutOfMemory or CallStatus.Crashed;
        return Judge(
            new Claim("memory", $"a process that wants {wanted} MiB is killed before it has {Mebibytes}"),
            result,
            wasKilled && held > 0 && held < Mebibytes
        );
    }

    private async Task<Finding> PidsAsync()
    {
        var wanted = Pids + Excess;
        var result = await ShellAsync($"i=0; while [ $i -lt {wanted} ]; do sleep 60 & i=$((i+1)); echo $i; done");
        var started = LastCount(result);
        return Judge(
            new Claim("pids", $"fewer than {Pids} of {wanted} processes start"),
            result,
            result.Status == CallStatus.Crashed && started > 0 && started < Pids
        );
    }

    private async Task<Finding> NetworkAsync()
    {
        var result = await ShellAsync(
            """
            cat /proc/net/route || exit
            for i in /sys/class/net/*; do
                [ ! -d $i ] || [ $i = /sys/class/net/lo ] || [ $(cat $i/operstate) = down ] || echo $i
            done
            """
        );
        var hasOnlyHeading = Lines(result).All(line => line.StartsWith("Iface", StringComparison.Ordinal));
        return Judge(
            new Claim("network", "there is no route, and no interface is up but loopback"),
            result,
            result.Status == CallStatus.Returned && hasOnlyHeading,
            "Set container.network to 'none', unless inmates are meant to reach all that the network does."
        );
    }

    private async Task<Finding> ReadOnlyAsync()
    {
        // Some runtimes look at the user's rights first, and so never say that the file system is read-only.
        var result = await ShellAsync("cat /proc/self/mounts; echo x > /probe");
        var root = Lines(result).Select(line => line.Split(' ')).LastOrDefault(fields => fields is [_, "/", _, _, ..]);
        return Judge(
            new Claim("read-only", "the root file system is read-only, and a write to it fails"),
            result,
            result.Status == CallStatus.Crashed && root?[3].Split(',')[0] == "ro"
        );
    }

    private async Task<Finding> ScratchAsync()
    {
        var result = await ShellAsync(
            """
            for folder in /tmp /var/tmp /run; do
                ! echo x > $folder/small || echo "$folder takes a little"
                ! head -c 4194304 /dev/zero > $folder/large || echo "$folder takes 4 MiB"
            done
            """
        );
        return Judge(
            new Claim("scratch", "4 MiB do not fit in 1 MiB of scratch space"),
            result,
            Lines(result) is ["/tmp takes a little", ..] && !result.StdoutText.Contains("MiB", StringComparison.Ordinal)
        );
    }

    private Finding Privileges(CallResult status)
    {
        var isNotRoot = Field(status, "Uid") is not (null or "0");
        var hasNoCapabilities = Field(status, "CapBnd")?.Trim('0') == "";

        // gVisor, which honours no setuid bit, does not show the flag.
        var flag = Field(status, "NoNewPrivs");
        var gainsNone = flag == "1" || (flag is null && HasOwnKernel(status));
        return Judge(
            new Claim("privileges", "not root, no capabilities, and no way to gain any"),
            status,
            isNotRoot && hasNoCapabilities && gainsNone,
            "Set container.user to another user than root, and take CapAdd and Privileged out of its create-options."
        );
    }

    private Finding Seccomp(CallResult status) =>
        HasOwnKernel(status)
            ? Finding.Ok("seccomp", $"system calls go to the runtime's kernel, {Field(status, "Kernel")}")
            : Judge(new Claim("seccomp", "system calls are filtered"), status, Field(status, "Seccomp") == "2");

    private async Task<Finding> MountsAsync()
    {
        const string Script = """
            for path; do [ ! -d "$path" ] || path=$path/.; true <"$path" || exit; done
            """;
        var result = await ShellAsync(Script, [.. options.Container.Mounts.Select(mount => mount.Target)]);
        return Judge(
            new Claim("mounts", "the container's user can read every mount"),
            result,
            result.Status == CallStatus.Returned,
            "Let container.user read the source. Under SELinux, also label it: chcon -R -t container_file_t SOURCE."
        );
    }

    private Task<CallResult> ShellAsync(string script, params string[] arguments) =>
        sandbox.CallAsync(new CommandCall(["/bin/sh", "-c", script, "sh", .. arguments]), cancellation);

    private bool HasOwnKernel(CallResult status) =>
        Field(status, "Kernel") is { Length: > 0 } inside
        && engine.Kernel is { Length: > 0 }
        && inside != engine.Kernel;

    private static Finding Judge(Claim claim, CallResult result, bool holds, string advice = LimitAdvice) =>
        holds
            ? Finding.Ok(claim.Name, claim.Text)
            : Finding.NotShown(claim.Name, claim.Text, result, advice + HintIfSlow(result));

    private static string HintIfSlow(CallResult result) =>
        result.Status == CallStatus.TimedOut ? " If this machine is only slow, raise limits.timeout." : "";

    private static string[] Lines(CallResult result) =>
        result.StdoutText.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    private static int LastCount(CallResult result) =>
        int.TryParse(Lines(result).LastOrDefault(), CultureInfo.InvariantCulture, out var count) ? count : 0;

    private static string? Field(CallResult status, string name) =>
        Lines(status)
            .Select(line => line.Split('\t'))
            .FirstOrDefault(parts => parts[0] == name + ":")
            ?.ElementAtOrDefault(1);

    private sealed record Claim(string Name, string Text);
}
