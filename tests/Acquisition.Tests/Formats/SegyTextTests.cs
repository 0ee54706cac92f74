using Field.Acquisition.Formats.Segy;

namespace Field.Acquisition.Tests.Formats;

public sealed class SegyTextTests
{
    [Fact]
    public void A_byte_is_text_if_ascii_or_the_ebcdic_code_page_prints_it() => Assert.All(Enumerable.Range(0, 256), code => Assert.Equal(
        $"{(char)code}{SegyText.Ebcdic.GetString([(byte)code])}".Any(letter => letter is >= ' ' and <= '~' or '\r' or '\n' or '\t'),
        SegyText.IsText([(byte)code])));
}
