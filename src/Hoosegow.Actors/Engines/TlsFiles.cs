using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Hoosegow.Actors.Engines;

/// <summary>A folder with ca.pem, cert.pem and key.pem, as Docker lays them out.</summary>
internal sealed class TlsFiles(X509Certificate2Collection authorities, X509Certificate2 own)
{
    public X509Certificate2 Own => own;

    /// <exception cref="IOException">A file is missing or is not what its name says.</exception>
    public static TlsFiles Load(string folder)
    {
        try
        {
            var authorities = new X509Certificate2Collection();
            authorities.ImportFromPemFile(Path.Combine(folder, "ca.pem"));
            using var pem = X509Certificate2.CreateFromPemFile(
                Path.Combine(folder, "cert.pem"),
                Path.Combine(folder, "key.pem")
            );

            // Windows cannot use a key for TLS until it has been through PKCS #12.
            return authorities.Count > 0
                ? new TlsFiles(authorities, X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null))
                : throw new CryptographicException("ca.pem holds no certificate.");
        }
        catch (Exception e)
            when (e is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new IOException($"Cannot load ca.pem, cert.pem and key.pem from {folder}: {e.Message}");
        }
    }

    /// <summary>Whether a peer's certificate leads to ca.pem. The machine's own roots do not count.</summary>
    public bool Trusts(X509Certificate? certificate, X509Chain? sent)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(authorities);
        chain.ChainPolicy.ExtraStore.AddRange(sent?.ChainPolicy.ExtraStore ?? []);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        return certificate is X509Certificate2 peer && chain.Build(peer);
    }
}
