# For `snakemake --sdm conda`. Snakemake copies this file elsewhere, so it can refer to no other.
# A test keeps the versions equal to those of requirements.txt. Snakemake tells jobs where epiphase is.
channels: [conda-forge]
dependencies:
  - python >=3.11,<3.14
  - pip
  - pip:
      - arviz-stats==0.8.0
      - epiweeks==2.4.0
      - Jinja2==3.1.6
      - jsonschema==4.26.0
      - latex2mathml==3.81.1
      - llvmlite==0.50.0; sys_platform != "darwin" or platform_machine != "x86_64"
      - llvmlite==0.45.1; sys_platform == "darwin" and platform_machine == "x86_64"
      - matplotlib==3.11.2
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - pyarrow==26.0.1
      - pydantic==2.14.4
      - Pygments==2.21.0
      - PyYAML==6.0.5
      - rdata==1.1.0
      - referencing==0.37.0
      - requests==2.34.2
      - scipy==1.17.1
      - snakemake==9.27.2
      - sympy==1.14.0
      - urllib3==2.8.1
