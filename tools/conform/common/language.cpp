#include "common/language.h"

#include <algorithm>

#include "common/text.h"

namespace tsm::conform {
namespace {

/// For each language: its ISO 639-2/B code, then its ISO 639-1 code, then its 639-2/T code where that
/// differs.
constexpr std::string_view language_codes =
    "afr af,alb sq sqi,amh am,ara ar,arm hy hye,aze az,baq eu eus,bel be,ben bn,bos bs,bre br,bul bg,"
    "bur my mya,cat ca,chi zh zho,cze cs ces,dan da,dut nl nld,eng en,epo eo,est et,fao fo,fin fi,fre fr fra,"
    "fry fy,geo ka kat,ger de deu,gla gd,gle ga,glg gl,gre el ell,guj gu,hau ha,heb he,hin hi,hrv hr,hun hu,"
    "ibo ig,ice is isl,ind id,ita it,jav jv,jpn ja,kal kl,kan kn,kaz kk,khm km,kir ky,kor ko,kur ku,lao lo,"
    "lat la,lav lv,lit lt,ltz lb,mac mk mkd,mal ml,mao mi mri,mar mr,may ms msa,mlt mt,mon mn,nep ne,nno nn,"
    "nob nb,nor no,ori or,pan pa,per fa fas,pol pl,por pt,pus ps,roh rm,rum ro ron,rus ru,sin si,slo sk slk,"
    "slv sl,sme se,som so,spa es,srp sr,swa sw,swe sv,tam ta,tat tt,tel te,tgk tg,tgl tl,tha th,tib bo bod,"
    "tuk tk,tur tr,ukr uk,urd ur,uzb uz,vie vi,wel cy cym,xho xh,yid yi,yor yo,zul zu";

}  // namespace

std::string language_code(std::string_view tag) {
  std::string code = lower_case(trimmed(tag.substr(0, tag.find_first_of("-_,"))));
  if (code.empty()) return "und";
  for (const std::string_view codes : split(language_codes, ',')) {
    if (listed(code, codes)) return std::string(codes.substr(0, 3));
  }
  return code;
}

}  // namespace tsm::conform
