namespace Hoosegow.Actors;

/// <summary>
/// A plain command, run in a new container of the sandbox's image in place of the image's entry point. It is
/// <see cref="CallStatus.Returned"/> if it exits with 0, and <see cref="CallResult.ExitCode"/> has the code.
/// </summary>
public sealed record CommandCall : SandboxCall
{
    /// <param name="command">The program and its arguments. No shell reads them.</param>
    public CommandCall(params string[] command)
    {
        ArgumentNullException.ThrowIfNull(command);
        if (
            command is [] or [""] or ["", ..]
            || command.Any(word => word is null || word.Contains('\0', StringComparison.Ordinal))
        )
        {
            throw new ArgumentException(
                "A command needs a program, and its words cannot be null or hold a NUL character.",
                nameof(command)
            );
        }

        Command = [.. command];
    }

    /// <summary>The program and its arguments.</summary>
    public IReadOnlyList<string> Command { get; }

    /// <summary>Bytes for stdin. They count against the limit for arguments.</summary>
    public ReadOnlyMemory<byte> Input { get; init; }

    /// <summary>
    /// More for stdin, of any length, read only as fast as the command takes it. The stream stays yours to dispose.
    /// A call that has one is never repeated.
    /// </summary>
    public Stream? InputStream { get; init; }

    /// <summary>Gives the command a terminal. All its output then arrives as <see cref="Stdout"/>, raw.</summary>
    public bool Tty { get; init; }

    internal override string Name => Command[0];

    internal override bool CanRepeat => SafeToRepeat && InputStream is null;
}
