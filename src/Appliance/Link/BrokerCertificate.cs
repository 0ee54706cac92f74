using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;

namespace Field.Appliance.Link;

/// <summary>
/// Decides whether a broker's certificate will do. .NET trusts only an authority that has signed itself, and gives no cause for a refusal.
/// </summary>
/// <param name="trusted">Those of the authority's file, of which any may vouch for the broker. Empty leaves it to the system's.</param>
internal sealed class BrokerCertificate(string host, X509Certificate2Collection trusted)
{
    private const X509ChainStatusFlags NoRoot = X509ChainStatusFlags.PartialChain | X509ChainStatusFlags.UntrustedRoot;

    /// <param name="chain">As .NET has built it from the broker's certificates and the trusted ones, and checked each link.</param>
    /// <exception cref="AuthenticationException">It will not do.</exception>
    public void Check(X509Chain? chain, SslPolicyErrors errors)
    {
        if (errors == SslPolicyErrors.None)
            return;
        if (chain is not { ChainElements.Count: > 0 })
            throw new AuthenticationException("the broker has shown no certificate");
        if (errors.HasFlag(SslPolicyErrors.RemoteCertificateChainErrors))
            CheckChain([.. chain.ChainElements]);
        if (errors.HasFlag(SslPolicyErrors.RemoteCertificateNameMismatch))
            throw new AuthenticationException($"the broker's certificate is for {Names(chain.ChainElements[0].Certificate)}, not {host}");
    }

    /// <param name="whose">To begin the sentence.</param>
    public static void CheckDates(X509Certificate2 certificate, string whose)
    {
        DateTime now = DateTime.UtcNow, from = certificate.NotBefore.ToUniversalTime(), to = certificate.NotAfter.ToUniversalTime();
        if (now < from || now > to)
        {
            throw new AuthenticationException(
                $"{whose} holds from {from:yyyy-MM-dd} to {to:yyyy-MM-dd}, and this machine's clock says {now:yyyy-MM-dd HH:mm} UTC");
        }
    }

    private static string Names(X509Certificate2 certificate)
    {
        string[] names = [.. certificate.Extensions.OfType<X509SubjectAlternativeNameExtension>()
            .SelectMany(others => others.EnumerateDnsNames().Concat(others.EnumerateIPAddresses().Select(address => $"{address}")))];
        return names.Length > 0 ? string.Join(" or ", names.Take(5)) : certificate.Subject;
    }

    /// <summary>Every link up to the first trusted one must be sound. What lies above that does not matter.</summary>
    private void CheckChain(X509ChainElement[] links)
    {
        int anchor = Array.FindIndex(links, link => trusted.Any(known => known.RawDataMemory.Span.SequenceEqual(link.Certificate.RawData)));
        foreach (X509ChainElement link in anchor < 0 ? links : links[..(anchor + 1)])
        {
            string whose = link == links[0] ? "the broker's certificate" : $"the certificate of {link.Certificate.Subject}";
            CheckDates(link.Certificate, whose);
            if (Array.FindAll(link.ChainElementStatus, fault => (fault.Status & ~NoRoot) != 0) is [var first, ..])
                throw new AuthenticationException($"{whose} is refused: {first.StatusInformation.Trim()}");
        }
        if (anchor < 0)
        {
            throw new AuthenticationException($"the broker's certificate rests on {links[^1].Certificate.Issuer}, which "
                + (trusted.Count > 0 ? "is not in authority_file" : "this system does not trust; give its certificate as authority_file"));
        }
    }
}
