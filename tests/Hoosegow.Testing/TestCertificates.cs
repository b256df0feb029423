using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Hoosegow.Testing;

/// <summary>A certificate authority that lasts for one test.</summary>
internal sealed class TestCertificates
{
    private readonly X509Certificate2 _authority;

    public TestCertificates()
    {
        var request = Request($"authority {Guid.NewGuid():N}", RSA.Create(2048));
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        _authority = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-2), DateTimeOffset.UtcNow.AddDays(2));
    }

    /// <summary>A certificate for 127.0.0.1.</summary>
    private X509Certificate2 Issue()
    {
        var key = RSA.Create(2048);
        var request = Request("peer", key);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        return request
            .Create(
                _authority,
                DateTimeOffset.UtcNow.AddDays(-1),
                DateTimeOffset.UtcNow.AddDays(1),
                Guid.NewGuid().ToByteArray()
            )
            .CopyWithPrivateKey(key);
    }

    /// <summary>Writes cert.pem and key.pem from this authority, and a ca.pem that trusts the given one.</summary>
    public string WriteTo(string folder, TestCertificates? trusting = null)
    {
        using var certificate = Issue();
        Directory.CreateDirectory(folder);
        File.WriteAllText(Path.Combine(folder, "ca.pem"), (trusting ?? this)._authority.ExportCertificatePem());
        File.WriteAllText(Path.Combine(folder, "cert.pem"), certificate.ExportCertificatePem());
        File.WriteAllText(Path.Combine(folder, "key.pem"), certificate.GetRSAPrivateKey()!.ExportPkcs8PrivateKeyPem());
        return folder;
    }

    private static CertificateRequest Request(string name, RSA key) =>
        new($"CN={name}", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
}
