namespace Hoosegow.Testing;

/// <summary>Images without an inmate, made from this machine's Debian packages.</summary>
internal static class CommandImages
{
    private static readonly Lazy<Task<string>> Busybox = new(BuildBusyboxAsync);
    private static readonly Lazy<Task<string>> Compiler = new(AssembleCompilerAsync);

    /// <summary>One static program and its links, with no C library. As in the usual image, it starts a shell.</summary>
    public static Task<string> BusyboxAsync() => Busybox.Value;

    /// <summary>The grader sample's own.</summary>
    public static Task<string> CompilerAsync() => Compiler.Value;

    private static async Task<string> BuildBusyboxAsync()
    {
        using var parent = new TempFolder();
        var dockerfile = parent.Write(
            "busybox/Dockerfile",
            """
            FROM scratch
            COPY bin /bin
            CMD ["sh"]
            """
        );
        var bin = Directory.CreateDirectory(parent.At("busybox/bin")).FullName;
        File.Copy("/bin/busybox", Path.Combine(bin, "busybox"));
        var applets = await TestProcess.RunAsync(["/bin/busybox", "--list"]);
        foreach (var applet in applets.Lines.Except(["busybox"]))
        {
            File.CreateSymbolicLink(Path.Combine(bin, applet), "busybox");
        }

        return await TestEngine.Shared.BuildAsync(Path.GetDirectoryName(dockerfile)!);
    }

    private static async Task<string> AssembleCompilerAsync() =>
        (await TestProcess.RunAsync([Repository.At("samples/grader/assemble-image")])).Stdout.Trim();
}
