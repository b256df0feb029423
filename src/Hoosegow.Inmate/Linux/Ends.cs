namespace Hoosegow.Inmate.Linux;

/// <summary>The two descriptors of a pipe or a pair of sockets. No child gets them unless it is given them.</summary>
internal readonly unsafe record struct Ends(int Reader, int Writer)
{
    public static Ends OfPipe()
    {
        var fds = stackalloc int[2];
        Errno.Check(Libc.pipe2(fds, Libc.CloseOnExec), "pipe");
        return new Ends(fds[0], fds[1]);
    }

    /// <summary>Like a pipe, but bytes can travel the other way too.</summary>
    public static Ends OfStream() => OfSockets(type: 1);

    /// <summary>Each write arrives as one packet.</summary>
    public static Ends OfPackets() => OfSockets(type: 5);

    private static Ends OfSockets(int type)
    {
        const int Unix = 1;
        var fds = stackalloc int[2];
        Errno.Check(Libc.socketpair(Unix, type | Libc.CloseOnExec, protocol: 0, fds), "socketpair");
        return new Ends(fds[0], fds[1]);
    }
}
