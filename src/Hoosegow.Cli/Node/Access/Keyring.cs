using System.Security.Cryptography;
using System.Text;

namespace Hoosegow.Cli.Node;

/// <summary>A node's tokens. It keeps only their digests, so there is nothing in it to log by mistake.</summary>
internal sealed class Keyring
{
    private readonly List<(byte[] Digest, Asker Holder)> _keys = [];

    public bool IsEmpty => _keys.Count == 0;

    public void Add(string token, Asker holder) => _keys.Add((DigestOf(token), holder));

    /// <summary>Compares with every digest, so that the time taken tells nothing of any token or its length.</summary>
    public Asker? HolderOf(string token)
    {
        var given = DigestOf(token);
        Asker? found = null;
        foreach (var (digest, holder) in _keys)
        {
            if (CryptographicOperations.FixedTimeEquals(given, digest))
            {
                found = holder;
            }
        }

        return found;
    }

    private static byte[] DigestOf(string token) => SHA256.HashData(Encoding.UTF8.GetBytes(token));
}
