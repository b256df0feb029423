using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Hoosegow.Actors.Configuration;
using Microsoft.Extensions.Logging;

namespace Hoosegow.Cli.Node;

/// <summary>
/// The certificate for HTTPS, with its chain and its key, from PEM files. Each new connection reads the files, which
/// costs little beside a handshake, so a renewal needs no restart.
/// </summary>
internal sealed partial class ServerCertificate
{
    private readonly Lock _gate = new();
    private readonly string _certPath;
    private readonly string _keyPath;
    private Pem _loaded;
    private SslStreamCertificateContext _current;
    private string? _lastProblem;

    /// <exception cref="IOException">The files cannot be used.</exception>
    public ServerCertificate(string certPath, string keyPath)
    {
        _certPath = certPath;
        _keyPath = keyPath;
        _loaded = Read();
        _current = Load(_loaded);
    }

    /// <summary>Files that cannot be used, as in the middle of a renewal, leave the last certificate in use.</summary>
    public SslStreamCertificateContext Current(ILogger log)
    {
        lock (_gate)
        {
            try
            {
                if (Read() is var pem && pem != _loaded)
                {
                    _current = Load(pem);
                    _loaded = pem;
                }

                _lastProblem = null;
            }
            catch (IOException e) when (e.Message != _lastProblem)
            {
                _lastProblem = e.Message;
                LogKept(log, e.Message);
            }
            catch (IOException)
            {
                // It has been logged.
            }

            return _current;
        }
    }

    [LoggerMessage(LogLevel.Warning, "The earlier certificate stays in use: {Problem}")]
    private static partial void LogKept(ILogger log, string problem);

    private Pem Read() => new(TextFile.Read(_certPath), TextFile.Read(_keyPath));

    private SslStreamCertificateContext Load(Pem pem)
    {
        try
        {
            var chain = new X509Certificate2Collection();
            chain.ImportFromPem(pem.Certificates);
            if (chain.Count == 0)
            {
                throw new IOException($"{_certPath} holds no certificate in PEM form.");
            }

            using var own = X509Certificate2.CreateFromPem(pem.Certificates, pem.Key);

            // Windows cannot use a key for TLS until it has been through PKCS #12.
            var usable = X509CertificateLoader.LoadPkcs12(own.Export(X509ContentType.Pkcs12), password: null);
            return SslStreamCertificateContext.Create(usable, chain, offline: true);
        }
        catch (Exception e) when (e is CryptographicException or ArgumentException or NotSupportedException)
        {
            throw new IOException(
                $"{_keyPath} must hold the key of the first certificate in {_certPath}, in PEM form and without a "
                    + $"password. {e.Message}"
            );
        }
    }

    private readonly record struct Pem(string Certificates, string Key);
}
