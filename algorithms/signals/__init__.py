"""Operations on sampled signals of any kind."""
