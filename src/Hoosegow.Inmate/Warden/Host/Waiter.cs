using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Warden.Host;

/// <summary>
/// Where the warden waits. Meanwhile it throws away what the background processes of a lease's earlier commands print,
/// since a pipe that is full would stop them, and one that is closed would kill them.
/// </summary>
internal sealed class Waiter
{
    private const int MostAbandoned = 256;

    private readonly List<OutputPipe> _abandoned = [];

    public void Abandon(OutputPipe pipe)
    {
        pipe.Discard();
        if (pipe.Fd == Descriptors.None)
        {
            return;
        }

        if (_abandoned.Count == MostAbandoned)
        {
            _abandoned[0].Dispose();
            _abandoned.RemoveAt(0);
        }

        _abandoned.Add(pipe);
    }

    /// <summary>It may return early with nothing ready.</summary>
    public void Wait(Span<PollFd> fds, int milliseconds)
    {
        Span<PollFd> all = stackalloc PollFd[fds.Length + _abandoned.Count];
        fds.CopyTo(all);
        var others = all[fds.Length..];
        for (var i = 0; i < others.Length; i++)
        {
            others[i] = new PollFd(_abandoned[i].Fd);
        }

        _ = Libc.poll(all, all.Length, milliseconds);
        all[..fds.Length].CopyTo(fds);
        for (var i = 0; i < others.Length; i++)
        {
            if (others[i].IsReadable)
            {
                _abandoned[i].Discard();
            }
        }

        _abandoned.RemoveAll(pipe => pipe.Fd == Descriptors.None);
    }
}
