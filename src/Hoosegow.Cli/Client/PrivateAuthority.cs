using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Hoosegow.Actors.Configuration;

namespace Hoosegow.Cli.Client;

/// <summary>The authority that signed a node's certificate, where the machine's own do not.</summary>
internal static class PrivateAuthority
{
    public const string Variable = "HOOSEGOW_CA";

    /// <summary>Trusts only the PEM file that the variable names. Null if it names none.</summary>
    public static X509ChainPolicy? Read()
    {
        if (Variables.Read(Variable) is not { } path)
        {
            return null;
        }

        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
        };
        try
        {
            policy.CustomTrustStore.ImportFromPem(TextFile.Read(path));
        }
        catch (Exception e) when (e is IOException or CryptographicException)
        {
            throw new UsageException($"Cannot read {path}, which {Variable} names: {e.Message}");
        }

        return policy.CustomTrustStore.Count > 0
            ? policy
            : throw new UsageException($"{path}, which {Variable} names, holds no certificate in PEM form.");
    }
}
